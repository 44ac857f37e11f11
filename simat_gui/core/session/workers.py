"""Finding peaks on all cores, for the command line and the window."""

import os
import signal

from simat_gui.core.model.messages import Report
from simat_gui.core.model.project import Project
from simat_gui.core.session.quantifying import quantify

_PEAKS_A_WORKER = 1500  # fewer are measured before a process has started
_MOST_WORKERS = 8  # each takes about 100 MB


def quantify_on_all_cores(project: Project, report: Report) -> Project:
    worth = len(project.runs) * len(project.targets) // _PEAKS_A_WORKER
    if (count := min(worth, _cores(), _MOST_WORKERS)) < 2:
        return quantify(project, report)
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # Ctrl-C is for the parent, which cancels the rest.
    pool = ProcessPoolExecutor(
        count, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN)
    )
    try:
        return quantify(project, report, executor=pool)
    finally:
        pool.shutdown(cancel_futures=True)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
