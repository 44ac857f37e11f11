"""Use the built program as a chemist would, with no Python on the path."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_RUNS_FOR_WORKERS = 60  # enough for the program to start worker processes
_WINDOW_S = 15  # long enough to make the demo and draw its first peak


def check(folder: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        work = Path(temporary)
        variables = _without_python(work)

        def simat(*arguments: str, writes: str) -> None:
            print("simat", *arguments, file=sys.stderr)
            command = [str(folder / "simat"), *arguments]
            subprocess.run(command, cwd=work, env=variables, check=True, timeout=600)
            if not any(path.stat().st_size for path in work.glob(writes)):
                sys.exit(f"The program did not write {writes}.")

        for study in ("metabolites", "pah", "tracer"):
            simat("demo", "--study", study, "--out", study, writes=f"{study}/demo.simat")
            simat(
                "export",
                f"{study}/demo.simat",
                "--out",
                f"{study}/out",
                writes=f"{study}/out/*.pdf",
            )
        (work / "many").mkdir()
        run = sorted((work / "metabolites" / "simulated_runs").iterdir())[-1]
        for number in range(_RUNS_FOR_WORKERS):
            shutil.copyfile(run, work / "many" / f"copy{number}{run.suffix}")
        method = "metabolites/demo.simat"
        simat("quantify", "many", "--method", method, "--out", "all", writes="all/peaks.csv")
        _check_window(folder, work, variables)


def _without_python(work: Path) -> dict[str, str]:
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL_ENV"))}
    return {**kept, "PATH": str(work), "XDG_DATA_HOME": str(work), "QT_QPA_PLATFORM": "offscreen"}


def _check_window(folder: Path, work: Path, variables: dict[str, str]) -> None:
    print("simat-gui demo", file=sys.stderr)
    command = [str(folder / "simat-gui"), "demo"]
    try:
        subprocess.run(command, cwd=work, env=variables, check=False, timeout=_WINDOW_S)
    except subprocess.TimeoutExpired:
        if errors := [log.read_text(encoding="utf-8") for log in work.rglob("*.log")]:
            sys.exit(f"The window logged an error:\n{errors[0]}")
    else:
        sys.exit("The window closed by itself.")
