"""Target lists: SIMAT's text table, a sheet, ChemStation's report, or MSL and MSP records."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.libraries.library_files import holds_records, parse_compounds
from simat_gui.core.formats.numbers import (
    distinct_ions,
    parse_ion_count,
    parse_ions,
)
from simat_gui.core.formats.tables import headers, quantitation_report
from simat_gui.core.formats.tables.grids import read_grids, text_grids
from simat_gui.core.formats.tables.table_writer import Cell, Table, write_csv, write_xlsx
from simat_gui.core.formats.tables.target_columns import HEADERS
from simat_gui.core.formats.tables.target_sheets import targets_of
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum, mz_text, nominal
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.support.messages import InputError, Note, Report

MAX_TARGETS = 5000
_LONGEST_LINE = 2000
_SIMAT_LINE = re.compile(
    r"""name\s+(?:"(?P<quoted>.*)"|(?P<bare>.+?))(?:\s+(?P<key>mass|numfrag)\b(?P<values>.*))?""",
    re.IGNORECASE,
)
_RARE_COLUMNS: dict[str, Callable[[Target], Cell]] = {
    "Role": lambda t: "" if t.role == "analyte" else t.role,
    "Spiked": lambda t: _with_unit(t.spiked, t.spiked_unit),
    "Reporting limit": lambda t: _with_unit(t.reporting_limit, t.reporting_limit_unit),
    "Sum": lambda t: "; ".join(t.sums),
    "Range end (min)": lambda t: t.span_min and (t.rt_min or 0) + t.span_min,
    "Curve of": lambda t: t.curve_of,
    "Relative response": lambda t: t.relative_response,
    "Pure ratio": lambda t: t.pure_ratio,
    "Label ratio": lambda t: t.label_ratio,
    "Formula": lambda t: t.formula,
    "Labelled atoms": lambda t: t.labelled_atoms or None,
}


def read_targets(path: Path, notes: list[Note], hints: Hints = NO_HINTS) -> list[Target]:
    """The targets as the file states them; a library has yet to fill in the rest."""
    grids, text = read_grids(path, notes, hints)
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(number, line) for number, line in lines if not line.startswith("#")]
    if holds_records(text):
        targets = [
            target_of(compound) for compound in parse_compounds(text, path, Report(notes), hints)
        ]
    elif quantitation_report.is_report(text):
        targets = quantitation_report.targets_of(text, path, notes)
    elif sum(bool(re.match(r"(?i)name\s+[^\s,;]", line)) for _, line in lines) > len(lines) / 2:
        targets = _from_simat_lines(lines, path, notes)
    else:
        targets = targets_of(grids, path, notes, hints)
    return _counted(targets, path)


def parse_pasted_targets(text: str, notes: list[Note]) -> list[Target]:
    """Rows from a spreadsheet. With no header they are: name, RT in minutes, ions."""
    source = Path("Pasted rows")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    grid = text_grids(text, source)[0]
    if headers.best_sheet([grid], source, HEADERS, "name") is None:
        width = max((len(cells) for _, cells in grid), default=0)
        grid.insert(0, (0, ["Name", "RT", "Quantifier", *["Qualifier"] * width][:width]))
        if width > 1:
            notes.append(Note(f"{source} have no header, so were read as name, RT, then ions."))
    return _counted(targets_of([grid], source, notes, NO_HINTS), source)


def _counted(targets: list[Target], source: Path) -> list[Target]:
    if not targets:
        raise InputError(source, "lists no targets")
    if len(targets) > MAX_TARGETS:
        raise InputError(source, f"lists {len(targets):,} targets; the limit is {MAX_TARGETS:,}")
    return targets


def target_of(compound: Compound) -> Target:
    """The target for a library record.

    A short record is a list of its ions, with the stated quantifier or else the first one first. A
    long record is a spectrum, from which ions are chosen later.
    """
    target = Target(compound.name, compound.rt_min, compound.ri, compound=compound)
    if not compound.is_ion_list:
        return target
    listed_mz = [round(mz, 4) for mz in compound.spectrum.mz.tolist()]
    stated = [compound.quantifier_mz] if compound.quantifier_mz else []
    ions = {nominal(mz): Ion(mz) for mz in (*stated, *listed_mz)}
    return replace(target, ions=tuple(ions.values()))


def ion_list_of(target: Target) -> Compound:
    """The record that `target_of` reads back as this target. Unknown intensities are written as 0."""
    shares = [round(1000 * (share or 0), 1) for share in target.reference_intensities()]
    spectrum = Spectrum(
        np.array(target.mz), np.array(shares if any(shares) else [1000.0, *shares[1:]])
    )
    comment = target.compound.comment if target.compound else ""
    return Compound(target.name, spectrum, target.rt_min, target.ri, comment=comment)


def _from_simat_lines(lines: list[tuple[int, str]], path: Path, notes: list[Note]) -> list[Target]:
    targets, failures = [], []
    for number, line in lines:
        try:
            targets.append(_from_simat_line(line, path, number))
        except InputError as error:
            failures.append((line[:80], error))
    if not targets:
        raise failures[0][1]
    notes += [Note(f"{error}; '{line}' is left out", skipped=True) for line, error in failures]
    return targets


def _from_simat_line(line: str, path: Path, number: int) -> Target:
    try:
        found = _SIMAT_LINE.fullmatch(line) if len(line) < _LONGEST_LINE else None
        if found is None:
            raise ValueError(
                "expected Name, the name, then Mass and m/z values or NumFrag and a count"
            )
        name, key = (found["quoted"] or found["bare"] or "").strip(), (found["key"] or "").lower()
        if not name or (key and not found["values"].strip()):
            raise ValueError(f"nothing follows '{found['key'] if name else 'Name'}'")
        if key == "numfrag":
            return Target(name, ion_count=parse_ion_count(found["values"]))
        return Target(name, ions=tuple(map(Ion, distinct_ions(parse_ions(found["values"] or "")))))
    except ValueError as error:
        raise InputError(path, str(error), f"line {number}") from error


def write_targets(path: str | Path, targets: Sequence[Target]) -> None:
    """Write SIMAT's text table (.txt), a workbook (.xlsx), or else CSV."""
    path = Path(path)
    if path.suffix.lower() == ".txt":
        write_bytes(path, "".join(map(_simat_line, targets)).encode())
    elif path.suffix.lower() == ".xlsx":
        write_xlsx(path, {"Targets": _table(targets)})
    else:
        write_csv(path, _table(targets))


def _simat_line(target: Target) -> str:
    words = ["Name", f'"{target.name}"']
    if target.ions:
        words += ["Mass", *map(mz_text, target.mz)]
    elif target.ion_count:
        words += ["NumFrag", str(target.ion_count)]
    return "\t".join(words) + "\n"


def _with_unit(value: float | None, unit: str) -> Cell:
    return f"{value:.12g} {unit}" if value and unit else value


def _table(targets: Sequence[Target]) -> Table:
    header = (
        "Name", "RT (min)", "RI", "Quantifier", "Qualifiers", "Intensities", "Number of ions",
        "Window (s)", "Internal standard", "Ratio tolerance (%)", "Tolerance mode",
    )  # fmt: skip
    rare = {title: value for title, value in _RARE_COLUMNS.items() if any(map(value, targets))}
    rows = []
    for target in targets:
        shares = target.reference_intensities()
        rows.append((
            target.name, target.rt_min, target.ri, target.mz[0] if target.ions else None,
            " ".join(map(mz_text, target.mz[1:])),
            " ".join(f"{100 * (share or 0):.5g}" for share in shares) if any(shares) else "",
            target.ion_count, target.window_s, target.internal_standard,
            target.ratio_tolerance_pct, target.ratio_tolerance_mode,
            *(value(target) for value in rare.values()),
        ))  # fmt: skip
    return Table((*header, *rare), rows)
