"""RI tables, marker lists and corrected marker times."""

import re
from functools import partial
from itertools import pairwise
from pathlib import Path

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.libraries.library_files import holds_records, parse_compounds
from simat_gui.core.formats.numbers import parse_retention, parse_within
from simat_gui.core.formats.tables import headers, sheets
from simat_gui.core.formats.tables.grids import Grid, read_grids
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.model.library.compound import Compound, name_key
from simat_gui.core.model.library.spectrum import MAX_MZ
from simat_gui.core.model.method.retention import Marker, MarkerTime, RiTable
from simat_gui.core.support.messages import InputError, Note, Report, located

RI_HEADERS = {
    "rt": headers.RT_HEADER + "|rtquery",
    "ri": headers.RI_HEADER,
    "carbons": "carbon(number|num|no|s)?|cn|num|numberofcarbons",  # MS-DIAL's is Num
    "name": headers.NAME_HEADER + "|marker|alkane",
}
MARKER_HEADERS = {
    **RI_HEADERS,
    "from": "lowerlimit|lower|from|start",
    "to": "upperlimit|upper|to|end",
    "mz": "mz|mass|ion|quantifier",
}
_MARKER_REACH_MIN = 0.4  # either side of a marker that is listed with one time
_FAME_MZ = 87.0
_NEEDS_INDEX = {"ri|carbons|name": "RI or Carbon number"}
_CARBONS_IN_NAME = re.compile(r"(?i)(?<![a-z\d])n?-?C[ _-]?(\d{1,2})(?![\d])")
_UNITS = "", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona"
_ALKANES = {
    **{f"{stem}ane": n for n, stem in enumerate(("pent", "hex", "hept", "oct", "non"), 5)},
    **{
        f"{unit}{tens}ane": ten + n
        for ten, tens in ((10, "dec"), (20, "cos"), (30, "triacont"), (40, "tetracont"))
        for n, unit in enumerate(_UNITS)
    },
    "undecane": 11,
    "eicosane": 20,
    "icosane": 20,
    "heneicosane": 21,
    "henicosane": 21,
}
_FEWEST_CARBONS = 4  # a column Num with lower numbers counts rows, not carbons
_AMDIS_LINE = re.compile(r"\s*([\d.,]+)\s+([\d.,]+)\s+\d+\s+\d+(\s.*)?")


def _carbons_of(name: str) -> int:
    """The carbon number in a name such as 'Decane' or 'Decane (C10)'."""
    stated = _CARBONS_IN_NAME.search(name)
    carbons = int(stated[1]) if stated else _ALKANES.get(name_key(re.sub(r"(?i)^n-", "", name)))
    if not carbons:
        raise ValueError(f"'{name[:40]}' names no alkane; add a column RI or Carbon number")
    return carbons


def _standards_sheet(
    grids: list[Grid], path: Path, known: sheets.Headers, hints: Hints, times: dict[str, str]
) -> sheets.Sheet:
    """Find the table of retention standards, which must give an RI, a carbon number or an alkane."""
    sheet = headers.find_sheet(grids, path, known, hints, times | _NEEDS_INDEX)
    numbers = [text for row in sheet.rows() if (text := row.text("carbons")).isdecimal()]
    if headers.header_key(sheet.title("carbons")) == "num" and "carbons" not in hints.columns:
        counts_rows = any(int(number[:9]) < _FEWEST_CARBONS for number in numbers)
        sheet = sheet.with_columns(carbons=[]) if counts_rows else sheet
    if not sheet.columns.keys() & {"ri", "carbons"}:
        names = [row.text("name") for row in sheet.rows()]
        if not any(_CARBONS_IN_NAME.search(name) or name.lower().endswith("ane") for name in names):
            raise sheet.unclear("no column is headed RI or Carbon number")
    return sheet


def _index_of(row: sheets.Row) -> float:
    meaning = next(meaning for meaning in ("ri", "carbons", "name") if meaning in row.sheet.columns)
    if meaning == "name":
        return 100.0 * row.value("name", _carbons_of)
    value = row.value(
        meaning,
        lambda text: parse_retention(
            text.lstrip("nNcC-") if meaning == "carbons" and any(map(str.isdigit, text)) else text,
            is_index=True,
        ),
    )
    if value is None:
        raise row.error("the retention index is missing", meaning)
    # Standards have whole indices, so a point before three digits marks thousands.
    if re.fullmatch(r"\d{1,3}\.(?!000)\d{3}", row.text(meaning)):
        raise row.error(
            f"the point in '{row.text(meaning)}' could mark thousands or decimals; remove it",
            meaning,
        )
    return value if meaning == "ri" else 100 * value


def _check_ascending(path: Path, points: list[tuple[float, float, str]]) -> None:
    """`points` are (index, time, place), sorted."""
    if len(points) < 2:
        raise InputError(path, "needs at least two standards")
    for (ri, rt_min, _), (next_ri, next_min, place) in pairwise(points):
        if next_ri == ri or next_min <= rt_min:
            cause = (
                f"RI {next_ri:g} at {next_min:g} min does not follow RI {ri:g} at {rt_min:g} min;"
                " both must rise together"
            )
            raise InputError(path, cause, place)


def amdis_grid(text: str) -> Grid | None:
    """AMDIS's .cal has no header: RT in minutes, RI, two match factors and a name."""
    lines = [
        (n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip() and line[0] != "#"
    ]
    rows = [
        (n, [found[1], found[2]]) for n, line in lines if (found := _AMDIS_LINE.fullmatch(line))
    ]
    return Grid([(0, ["RT (min)", "RI"]), *rows]) if rows and len(rows) == len(lines) else None


def read_ri_table(path: Path, notes: list[Note], hints: Hints = NO_HINTS) -> RiTable:
    grids, text = read_grids(path, notes, hints)
    grids = [grid] if (grid := amdis_grid(text)) else grids
    sheet = _standards_sheet(grids, path, RI_HEADERS, hints.about("ri-table"), {"rt": "RT"})
    sheet.tell_doubts(notes)
    minutes = sheet.clock("rt", notes)

    def read(row: sheets.Row) -> tuple[float, float, str] | None:
        if (rt_min := minutes(row)) is None:
            notes.append(Note(str(row.error("has no time, so this standard is left out", "rt"))))
        return None if rt_min is None else (_index_of(row), rt_min, f"line {row.line}")

    points = sorted(filter(None, sheet.each(read, "name", notes)))
    _check_ascending(path, points)
    return RiTable(tuple(point[1] for point in points), tuple(point[0] for point in points))


def read_markers(path: Path, notes: list[Note], hints: Hints = NO_HINTS) -> tuple[Marker, ...]:
    """A library of marker spectra, or a table of time windows such as TargetSearch's."""
    grids, text = read_grids(path, notes, hints)
    if holds_records(text):
        markers = _library_markers(parse_compounds(text, path, Report(notes), hints), path)
    else:
        markers = _table_markers(
            [grid] if (grid := amdis_grid(text)) else grids, path, notes, hints.about("markers")
        )
    markers.sort(key=lambda marker: marker.ri)
    _check_ascending(path, [(m.ri, (m.from_min + m.to_min) / 2, m.name) for m in markers])
    if len({marker.name for marker in markers}) < len(markers):
        raise InputError(path, "two markers have the same name")
    return tuple(markers)


def _library_markers(compounds: list[Compound], path: Path) -> list[Marker]:
    markers = []
    for compound in compounds:
        if compound.rt_min is None or compound.ri is None:
            raise InputError(path, "a marker needs both an RT and an RI", compound.name)
        window = compound.rt_min - _MARKER_REACH_MIN, compound.rt_min + _MARKER_REACH_MIN
        markers.append(Marker(compound.name, compound.ri, *window, spectrum=compound.spectrum))
    return markers


def _table_markers(grids: list[Grid], path: Path, notes: list[Note], hints: Hints) -> list[Marker]:
    sheet = _standards_sheet(grids, path, MARKER_HEADERS, hints, {"from|rt": "From or RT"})
    sheet.tell_doubts(notes)
    if "from" in sheet.columns:
        start_of, end_of, reach = sheet.clock("from", notes), sheet.clock("to", notes), 0.0
    else:
        start_of = end_of = sheet.clock("rt", notes)
        reach = _MARKER_REACH_MIN
    if "mz" not in sheet.columns:
        cause = (
            "no m/z column, so markers are sought on m/z 87 (FAMEs); for alkanes add one with 71"
        )
        notes.append(Note(located(path, cause, "header")))

    def read(row: sheets.Row) -> Marker:
        start, end = start_of(row), end_of(row)
        if start is None or end is None or not 0 < end - start + 2 * reach < 10:
            raise row.error("a marker needs a time, or a window of under 10 min; check the unit")
        ri = _index_of(row)
        mz = row.value("mz", partial(parse_within, low=1, high=MAX_MZ))
        if mz is None and "mz" in sheet.columns:
            raise row.error("the m/z is missing", "mz")
        name = row.text("name") or f"RI {ri:g}"
        return Marker(name, ri, start - reach, end + reach, mz or _FAME_MZ)

    return sheet.each(read, "name", notes)


def read_marker_times(
    path: Path, notes: list[Note], hints: Hints = NO_HINTS
) -> tuple[MarkerTime, ...]:
    """Corrections: run, marker and RT. An empty RT says that the marker is not in that run."""
    known = {"run": "run|file", "marker": "marker", "rt": headers.RT_HEADER}
    needs = {"marker": "Marker", "run": "Run", "rt": "RT"}
    sheet = headers.find_sheet(
        read_grids(path, notes, hints)[0], path, known, hints.about("marker-times"), needs
    )
    minutes = sheet.clock("rt", notes)

    def read(row: sheets.Row) -> MarkerTime:
        run, marker = (unguarded(row.text(meaning)) for meaning in ("run", "marker"))
        return MarkerTime(run, marker, minutes(row), manual=True)

    return tuple(sheet.each(read, "run", None))
