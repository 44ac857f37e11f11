"""Work out what dropped files are, and load each as what it is."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from simat_gui.core.formats.files import folder_contents
from simat_gui.core.formats.hints import ASKING
from simat_gui.core.formats.libraries import library_files
from simat_gui.core.formats.project_file import METHOD_SUFFIX
from simat_gui.core.formats.runs import run_files
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.formats.tables import (
    headers,
    retention_tables,
    sample_sheets,
    target_sheets,
)
from simat_gui.core.formats.tables.grids import top_grids
from simat_gui.core.formats.text import start_text
from simat_gui.core.model.messages import InputError, Report
from simat_gui.core.model.project import Project
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import add_described_runs
from simat_gui.core.steps.inputs import library_edits, retention_edits, sample_edits, target_edits
from simat_gui.core.steps.method import designing
from simat_gui.core.steps.method.stored_methods import use_method

Kind = Literal[
    "stored_method", "library", "ri_table", "markers", "targets", "run", "samples", "method"
]
_READERS: dict[Kind, Callable[[Project, Path, Report], Project]] = {
    "stored_method": use_method,
    "library": lambda project, path, report: library_edits.add_libraries(project, [path], report),
    "ri_table": partial(retention_edits.set_ri_table, hints=ASKING),
    "markers": partial(retention_edits.set_markers, hints=ASKING),
    "targets": partial(target_edits.add_targets, hints=ASKING),
    "method": designing.import_method,
    "samples": partial(sample_edits.apply_sample_sheet, hints=ASKING),
}


def holds_library(path: Path) -> bool:
    if not path.is_dir():
        if vendor_refusal(path):
            return False
        named = path.suffix.lower() in library_files.LIBRARY_SUFFIXES
        return named or (
            not run_files.is_run(path) and library_files.holds_records(start_text(path))
        )
    has_runs = run_files.is_run_folder(path) or any(map(run_files.is_run, folder_contents(path)))
    return not has_runs and bool(library_files.library_files(path))


def kind_of(path: Path) -> Kind:
    if path.suffix.lower() == METHOD_SUFFIX:
        return "stored_method"
    if holds_library(path):
        try:
            first = (
                []
                if path.is_dir()
                else library_files.parse_compounds(start_text(path), path, Report())[:3]
            )
        except InputError:  # reading it whole will say what is wrong
            first = []
        return "targets" if first and all(c.is_ion_list for c in first) else "library"
    if path.is_dir() or run_files.is_run(path) or vendor_refusal(path):
        return "run"
    if path.name.lower() == "acqmeth.txt":
        return "method"
    grids, text = top_grids(path)
    if headers.best_sheet(grids, path, sample_sheets.HEADERS, "file"):
        return "samples"
    described = headers.best_sheet(grids, path, sample_sheets.HEADERS, "sample_name")
    if described and headers.header_key(described.title("sample_name")).startswith("sample"):
        return "samples"
    if headers.best_sheet(grids, path, retention_tables.MARKER_HEADERS, "from"):
        return "markers"
    standards = headers.best_sheet(grids, path, retention_tables.RI_HEADERS, "rt")
    named = headers.best_sheet(grids, path, target_sheets.HEADERS, "name")
    titles = (
        {headers.header_key(standards.title(m)) for m in ("carbons", "rt")} if standards else set()
    )
    has_index = standards and (
        any(title.startswith(("carbon", "cn", "rtquery")) for title in titles)
        or (not named and standards.columns.keys() & {"ri", "carbons"})
    )
    return "ri_table" if has_index or retention_tables.amdis_grid(text) else "targets"


def in_loading_order(paths: Sequence[Path]) -> list[tuple[str, Step]]:
    """A step a file, or one for all the runs, in the order in which they depend on each other."""
    kinds = {path: kind_of(path) for path in paths}
    runs_given = [path for path in paths if kinds[path] == "run"]
    steps: list[tuple[str, Step]] = [
        ("Add runs", lambda p, r: add_described_runs(p, runs_given, r))
    ] * bool(runs_given)
    for kind, read in _READERS.items():
        steps += [
            (f"Add {path.name}", _reading(read, path)) for path in paths if kinds[path] == kind
        ]
    return steps


def _reading(read: Callable[[Project, Path, Report], Project], path: Path) -> Step:
    return lambda project, report: designing.fill_ions(read(project, path, report), report)
