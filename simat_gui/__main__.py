"""The `simat` command. Only this module knows both the command line and the window."""

import os
import sys
from pathlib import Path


def _open_window(project: Path | None, demo: bool) -> int:
    from simat_gui.ui.application import run

    return run(project, demo)


def main() -> int:
    # The matrices are small: BLAS threads cost more than they save, above all at start-up.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from simat_gui.cli.main import run
    from simat_gui.core.memory import tune_for_batches

    tune_for_batches()
    return run(sys.argv[1:], _open_window)


if __name__ == "__main__":
    sys.exit(main())
