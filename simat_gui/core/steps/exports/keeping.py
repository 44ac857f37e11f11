"""Keep a project or a method that someone has worked on, before a command writes over it."""

from datetime import datetime
from pathlib import Path

from simat_gui.core.formats.project_file import is_as_a_command_left_it
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.steps.inputs.target_edits import unused_name
from simat_gui.core.support.messages import InputError, Report, listed


def keep_if_edited(path: Path, report: Report) -> None:
    if not path.is_file() or is_as_a_command_left_it(path):
        return
    stem = f"{path.stem} saved {datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d %H%M}"
    stem = unused_name(stem, {other.stem for other in path.parent.glob(f"*{path.suffix}")})
    try:
        write_bytes(copy := path.with_stem(stem), path.read_bytes())
    except OSError as error:
        raise InputError(path, f"cannot be read, to keep a copy: {error.strerror}") from error
    report.warn(f"{path} may hold edits, so it is kept as '{copy.name}'.")


def name_other_projects(folder: Path, exported: Path, report: Report) -> None:
    """Warn of another project in the folder, which could be taken for this export's source."""
    project, method = folder / "project.simat", folder / "method.simatm"
    if project.is_file() and project.samefile(exported):
        return
    if others := [path.name for path in (project, method) if path.is_file()]:
        report.warn(
            f"{folder}: the exported files are from {exported}. These may belong to other results,"
            f" and are left alone: {listed(others)}."
        )
