"""Tell what a file or a folder is from what it holds."""

import re
from pathlib import Path
from typing import Literal

from simat_gui.core.formats.files import folder_contents
from simat_gui.core.formats.libraries import library_files
from simat_gui.core.formats.project_file import METHOD_SUFFIX
from simat_gui.core.formats.runs import run_files
from simat_gui.core.formats.runs.acquisition_methods import is_acquisition_method
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.formats.tables import (
    headers,
    level_tables,
    quantitation_report,
    retention_tables,
    sample_columns,
    target_columns,
)
from simat_gui.core.formats.tables.grids import Grid, top_grids
from simat_gui.core.formats.text import start_text
from simat_gui.core.support.messages import InputError, Report

Kind = Literal[
    "run", "stored_method", "library", "ri_table", "markers", "targets", "method", "levels",
    "samples",
]  # fmt: skip
_OF_A_TARGET = {"rt", "ri", "quantifier", "qualifiers", "ions", "precursor", "product"}
_NAMED_LEVEL = re.compile("[lmh]qc|low|mid|high")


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
    """An unrecognised file counts as a target list, whose reader then says what is wrong with it."""
    return recognised_kind(path) or "targets"


def recognised_kind(path: Path) -> Kind | None:
    if path.suffix.lower() == METHOD_SUFFIX:
        return "stored_method"
    if is_acquisition_method(path):
        return "method"
    if holds_library(path):
        return "targets" if _holds_ion_lists(path) else "library"
    if path.is_dir() or run_files.is_run(path) or vendor_refusal(path):
        return "run"
    grids, text = top_grids(path)
    if quantitation_report.is_report(text) or re.match(r'(?i)\s*name\s+"', text):
        return "targets"
    return "ri_table" if retention_tables.amdis_grid(text) else _kind_of_table(grids, path)


def _holds_ion_lists(path: Path) -> bool:
    if path.is_dir():
        return False
    try:
        first = library_files.parse_compounds(start_text(path), path, Report())[:3]
    except InputError:  # reading it whole will say what is wrong
        return False
    return bool(first) and all(compound.is_ion_list for compound in first)


def _kind_of_table(grids: list[Grid], path: Path) -> Kind | None:
    if headers.best_sheet(grids, path, sample_columns.HEADERS, "file"):
        return "samples"
    described = headers.best_sheet(grids, path, sample_columns.HEADERS, "sample_name")
    if described and headers.header_key(described.title("sample_name")).startswith("sample"):
        return "samples"
    if headers.best_sheet(grids, path, retention_tables.MARKER_HEADERS, "from"):
        return "markers"
    named = headers.best_sheet(grids, path, target_columns.HEADERS, "name")
    if standards := headers.best_sheet(grids, path, retention_tables.RI_HEADERS, "rt"):
        titles = (headers.header_key(standards.title(meaning)) for meaning in ("carbons", "rt"))
        counts_carbons = any(title.startswith(("carbon", "cn", "rtquery")) for title in titles)
        is_traced = named is not None and "formula" in named.columns
        if counts_carbons and not is_traced:
            return "ri_table"
        if not named and standards.columns.keys() & {"ri", "carbons"}:
            return "ri_table"
    if named and named.columns.keys() & _OF_A_TARGET:
        return "targets"
    if named and sum(map(_is_level, named.header)) > 1:  # even beside a column Dilution or Type
        return "levels"
    of_runs = headers.best_sheet(grids, path, sample_columns.HEADERS, "type|group|dilution|order")
    if of_runs and not (named and named.columns.keys() - {"name"}):
        return "samples"
    levels = headers.best_sheet(grids, path, level_tables.HEADERS, "name|level")
    if levels and ("level" in levels.columns or any(map(_is_level, levels.header))):
        return "levels"
    return None


def _is_level(header: str) -> bool:
    bare = header.partition("(")[0]
    is_numbered = level_tables.is_numbered_level(header) or level_tables.is_numbered_level(bare)
    return is_numbered or bool(_NAMED_LEVEL.fullmatch(headers.header_key(bare)))
