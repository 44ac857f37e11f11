"""Work out what dropped files are, and load each as what it is."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from simat_gui.core.formats import msl, retention_tables, runs, sample_sheets, sheets, target_lists
from simat_gui.core.formats.files import marked_encoding, read_start
from simat_gui.core.model.messages import InputError, Report
from simat_gui.core.model.project import Project
from simat_gui.core.session import designing, library_edits, run_edits, target_edits

Kind = Literal["library", "ri_table", "markers", "targets", "run", "samples", "method"]


def _start_text(path: Path) -> str:
    start = read_start(path)
    if start.startswith(runs.SIGNATURES) or path.suffix.lower() in runs.RUN_SUFFIXES:
        return ""
    return start.decode(marked_encoding(start) or "utf-8-sig", errors="ignore").replace("\r", "\n")


def holds_library(path: Path) -> bool:
    if not path.is_dir():
        return path.suffix.lower() in msl.LIBRARY_SUFFIXES or msl.holds_records(_start_text(path))
    inside = {file.suffix.lower() for file in runs.folder_contents(path)}
    has_runs = inside & set(runs.RUN_SUFFIXES) or runs.is_run_folder(path)
    return bool(inside & set(msl.LIBRARY_SUFFIXES)) and not has_runs


def kind_of(path: Path) -> Kind:
    if holds_library(path):
        try:
            first = [] if path.is_dir() else msl.parse_compounds(_start_text(path), path, [])[:3]
        except InputError:  # reading it whole will say what is wrong
            first = []
        return "targets" if first and all(c.is_ion_list for c in first) else "library"
    if path.is_dir() or not _start_text(path):
        return "run"
    if path.name.lower() == "acqmeth.txt":
        return "method"
    grids = sheets.read_grids(path, [])
    if sheets.find_sheet(grids, path, sample_sheets.HEADERS, "file"):
        return "samples"
    if sheets.find_sheet(grids, path, retention_tables.MARKER_HEADERS, "from", several="mz"):
        return "markers"
    standards = sheets.find_sheet(grids, path, retention_tables.RI_HEADERS, "rt")
    named = sheets.find_sheet(grids, path, target_lists.HEADERS, "name", several="qualifiers")
    if standards and ("carbons" in standards.columns or (not named and "ri" in standards.columns)):
        return "ri_table"
    return "targets"


def load_files(project: Project, paths: Sequence[Path], report: Report) -> Project:
    """In the order in which they depend on each other, whatever order they came in."""
    kinds = {path: kind_of(path) for path in paths}

    def of(kind: Kind) -> list[Path]:
        return [path for path in paths if kinds[path] == kind]

    project = library_edits.add_libraries(project, of("library"), report)
    for path in of("ri_table"):
        project = run_edits.set_ri_table(project, path, report)
    for path in of("markers"):
        project = run_edits.set_markers(project, path, report)
    for path in of("targets"):
        project = target_edits.add_targets(project, path, report)
    for path in of("method"):
        project = designing.import_method(project, path, report)
    project = run_edits.add_runs(project, of("run"), report)
    for path in of("samples"):
        project = run_edits.apply_sample_sheet(project, path, report)
    return designing.fill_ions(project, report)
