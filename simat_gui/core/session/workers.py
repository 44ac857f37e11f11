"""Run the long steps on all cores, for the command line and the window."""

import os
import signal
import threading
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor, Executor
from pathlib import Path
from types import TracebackType

from simat_gui.core.formats.runs.run_files import expand_runs
from simat_gui.core.memory import tune_for_batches
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs import run_edits
from simat_gui.core.steps.inputs.sample_edits import with_awaited
from simat_gui.core.steps.inputs.self_description import describe_runs
from simat_gui.core.support.messages import InputError, Report

# The least work that is worth a worker. Less is finished before its process has started.
_RUNS_A_WORKER, _PEAKS_A_WORKER, _PROFILES_A_WORKER = 24, 1500, 2
_MOST_WORKERS = 8  # each takes about 150 MB


class Cores:
    """Starts worker processes for the first step that is worth it, and keeps them for later steps."""

    def __init__(self, yielding: bool = False) -> None:
        """`yielding` is for the window: the workers have low priority, and end before it redraws."""
        self._yielding = yielding
        self._pool: Executor | None = None

    def __enter__(self) -> "Cores":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=self._yielding or error is not None, cancel_futures=True)
        if isinstance(error, BrokenExecutor):
            raise InputError("A worker process", "was stopped; is memory running out?") from error

    def add_runs(self, project: Project, paths: Iterable[Path], report: Report) -> Project:
        files = expand_runs(paths)
        pool = self._worth(len(files) // _RUNS_A_WORKER)
        return run_edits.add_runs(project, files, report, executor=pool)

    def quantify(self, project: Project, report: Report) -> Project:
        from simat_gui.core.steps.batch.quantifying import quantify

        runs = len(project.runs)
        worth = max(runs // _RUNS_A_WORKER, runs * len(project.targets) // _PEAKS_A_WORKER)
        return quantify(project, report, executor=self._worth(worth))

    def profile(self, project: Project, report: Report) -> Project:
        from simat_gui.core.steps.profile.profiling import profile

        full_scans = sum("scan" in run.mode for run in project.runs)
        return profile(project, report, executor=self._worth(full_scans // _PROFILES_A_WORKER))

    def _worth(self, workers: int) -> Executor | None:
        """The pool, which is started if the work is worth two workers or more; otherwise None."""
        if self._pool is None and (count := min(workers, _cores(), _MOST_WORKERS)) > 1:
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context

            self._pool = ProcessPoolExecutor(
                count, get_context("spawn"), _start_worker, (self._yielding,)
            )
        return self._pool


def add_described_runs(project: Project, paths: Iterable[Path], report: Report) -> Project:
    """Add runs as the window does: on all cores, with the sample details that their files hold."""
    with Cores(yielding=True) as cores:
        grown = cores.add_runs(project, paths, report)
    new = {run.name for run in grown.runs[len(project.runs) :]}
    return with_awaited(describe_runs(grown, report, new), new) if new else project


def quantify_on_all_cores(project: Project, report: Report) -> Project:
    with Cores(yielding=True) as cores:
        return cores.quantify(project, report)


def profile_on_all_cores(project: Project, report: Report) -> Project:
    with Cores(yielding=True) as cores:
        return cores.profile(project, report)


def _start_worker(yielding: bool) -> None:
    if yielding and hasattr(os, "nice"):
        os.nice(5)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which cancels the rest
    threading.Thread(target=_end_with_parent, daemon=True).start()
    tune_for_batches()


def _end_with_parent() -> None:
    """Exit when the parent process ends, since a killed parent cannot stop its workers."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
