"""The `simat` command. Only this module knows both the command line and the window."""

import os
import signal
import sys
from pathlib import Path


def _open_window(project: Path | None, demo: bool) -> int:
    from simat_gui.ui.application import run

    return run(project, demo)


def main() -> int:
    # The matrices are small: BLAS threads cost more than they save, above all at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if getattr(sys, "frozen", False):  # the bundled program is also its own worker process
        from multiprocessing import freeze_support

        freeze_support()
    from simat_gui.cli.main import run
    from simat_gui.cli.parser import COMMANDS
    from simat_gui.core.memory import tune_for_batches

    tune_for_batches()
    # A command that is told to terminate cleans up as it does after Ctrl-C.
    if sys.argv[1:2] and sys.argv[1] in COMMANDS.keys() - {"demo"}:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    return run(sys.argv[1:], _open_window)


if __name__ == "__main__":
    sys.exit(main())
