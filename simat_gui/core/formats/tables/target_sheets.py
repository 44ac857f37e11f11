"""The rows of a target list that is a table."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from simat_gui.core.formats.hints import Hints
from simat_gui.core.formats.ion_lists import ListedIon, dash_parts_ions, parse_ion_list
from simat_gui.core.formats.numbers import (
    distinct_ions,
    is_number,
    parse_ion_count,
    parse_ions,
    parse_retention,
    parse_within,
)
from simat_gui.core.formats.tables import headers
from simat_gui.core.formats.tables.grids import Grid
from simat_gui.core.formats.tables.internal_standards import with_internal_standards
from simat_gui.core.formats.tables.ion_rows import gathered, with_names_filled_down
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.formats.tables.target_columns import (
    HEADERS,
    SEVERAL,
    has_a_row_for_each_ion,
    is_yes,
    parse_amount,
    parse_role,
    role_in_name,
    settled_columns,
    stated_level,
)
from simat_gui.core.formats.tables.target_layouts import (
    with_plain_windows,
    without_section_headings,
)
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.target import Ion, Role, Target, ToleranceMode
from simat_gui.core.support.messages import InputError, Note
from simat_gui.core.tracing.formulas import DERIVATIVES, fragment, why_untraceable

_AMOUNTS = "relative_response", "pure_ratio", "label_ratio"
_ION_COLUMNS = "quantifier", "ions", "qualifiers"
_LONGEST_RANGE_MIN, _MOST_LABELLED = 60, 50
_LARGEST_FRACTION = 1.0  # a workbook holds 0.2 where it shows 20 %


def targets_of(grids: list[Grid], source: Path, notes: list[Note], hints: Hints) -> list[Target]:
    needs = {"name": "Name, Compound or Target"}
    sheet = headers.find_sheet(grids, source, HEADERS, hints, needs, SEVERAL)
    sheet, section_roles = without_section_headings(sheet)
    sheet = with_plain_windows(settled_columns(sheet))
    if "window" in sheet.columns and not sheet.units["window"]:
        raise InputError(source, "give the window a unit: 'Window (s)' or 'Window (min)'", "header")
    if by_ion := has_a_row_for_each_ion(sheet):
        sheet = with_names_filled_down(sheet)
    ion_cells = [text for row in sheet.rows() for m in _ION_COLUMNS for text in row.texts(m)]
    dash_is_range = not dash_parts_ions(ion_cells)
    if dash_is_range and (ranges := [c for c in ion_cells if re.search(r"\d ?- ?\d", c)]):
        sheet = sheet.doubting(f"'{ranges[0]}' is read as a range, with every ion in between")
    row_notes: list[Note] = []
    read = partial(_target, sheet.clock("rt", row_notes), _ratio_scale(sheet), dash_is_range)
    entries = sheet.each(lambda row: (row, read(row)), "name", row_notes)
    entries = [(row, _with_role(t, row, section_roles.get(row.line))) for row, t in entries]
    if by_ion:
        sheet, entries = gathered(sheet, entries)
    sheet, targets = with_internal_standards(sheet, entries, row_notes)
    sheet.tell_doubts(notes)
    notes += row_notes
    for target in targets:
        if target.labelled_atoms and (cause := why_untraceable(target, "")):
            notes.append(Note(f"{source}: '{target.name}' {cause}, so it cannot be traced."))
    return targets


def _with_role(target: Target, row: Row, of_section: Role | None) -> Target:
    """In a list with no column of roles, a name's ending or a section's heading gives the role."""
    if row.sheet.columns.keys() & {"role", "istd_flag"}:
        return target
    in_name = role_in_name(target.name)[1]
    return replace(target, role=(of_section or in_name) if in_name == "analyte" else in_name)


def _ratio_scale(sheet: Sheet) -> float:
    """100 if the ion ratios are fractions, as in a workbook or under q1/Q; otherwise 1."""
    cells = [text for row in sheet.rows() for text in row.texts("ratios") if is_number(text)]
    fractions = all(float(text.replace(",", ".")) <= 2 * _LARGEST_FRACTION for text in cells)
    is_in_pct = re.search("pct|percent|setratio", headers.header_key(sheet.title("ratios")))
    is_mapped = sheet.answered.intersection(sheet.columns.get("ratios", []))
    may_be_fractions = sheet.grid.sheet or not (is_in_pct or is_mapped)
    return 100.0 if may_be_fractions and cells and fractions else 1.0


def _target(
    minutes: Callable[[Row], float | None], ratio_scale: float, dash_is_range: bool, row: Row
) -> Target:
    if not (name := unguarded(row.text("name"))):
        raise row.error("the name is missing", "name")
    ions = _ions(row, ratio_scale, dash_is_range)
    to_seconds = 60 if row.sheet.units.get("window") == "min" else 1
    window = row.value("window", partial(parse_within, low=1 / to_seconds, high=300 / to_seconds))
    amounts: dict[str, Any] = {key: row.value(key, parse_amount) for key in _AMOUNTS}
    for meaning in ("spiked", "reporting_limit"):
        amounts[meaning], amounts[f"{meaning}_unit"] = stated_level(row, meaning)
    end_scale = 60 if (row.sheet.units.get("end") or row.sheet.units.get("rt")) == "s" else 1
    flag = row.text("istd_flag")
    flagged = is_yes(flag) or headers.header_key(flag) in ("istd", "is")
    return Target(
        name=name,
        rt_min=minutes(row),
        ri=row.value("ri", partial(parse_retention, is_index=True)),
        ions=ions,
        ion_count=row.value("ion_count", parse_ion_count),
        window_s=window and window * to_seconds,
        internal_standard=row.name("internal_standard"),
        ratio_tolerance_pct=row.value("tolerance", partial(_tolerance, bool(row.sheet.grid.sheet))),
        ratio_tolerance_mode=row.value("tolerance_mode", parse_tolerance_mode),
        role="internal standard" if flagged else row.value("role", parse_role),
        sums=parse_sums(row.name("sums")),
        span_min=row.value("end", partial(parse_span, minutes(row), scale=end_scale)),
        curve_of=row.name("curve_of"),
        formula=_formula(row, nominal(ions[0].mz) if ions else None),
        labelled_atoms=row.value("labelled_atoms", parse_count),
        **amounts,
    )


def _ions(row: Row, ratio_scale: float, dash_is_range: bool) -> tuple[Ion, ...]:
    def parse(text: str) -> list[ListedIon]:
        return parse_ion_list(text, dash_is_range)

    first = row.value("quantifier", lambda t: parse(t.replace(",", ".") if is_number(t) else t))
    ions, qualifiers = row.value("ions", parse), row.value("qualifiers", parse)
    leading = next((meaning for meaning in _ION_COLUMNS[:2] if meaning in row.sheet.columns), "")
    if leading and not (first if leading == "quantifier" else ions) and (ions or qualifiers):
        raise row.error("qualifiers are given, but no quantifier", leading)
    listed = [*first, *sorted(ions, key=lambda ion: not ion.is_quantifier), *qualifiers]
    # A list of all the ions repeats the quantifier, and so may an isotopologue's qualifiers.
    mz = list(dict.fromkeys(ion.mz for ion in listed))
    mz = row.value("qualifiers" if qualifiers else "ions", lambda _: distinct_ions(mz))
    intensities: list[float | None] = []
    if bracketed := {ion.mz: ion.ratio_pct for ion in listed if ion.ratio_pct}:
        if len(mz) == 1 and bracketed[mz[0]] != 100:
            cause = "the number in brackets could be a ratio or a qualifier; give it its own column"
            raise row.error(cause, leading)
        intensities = [bracketed.get(mz[0], 100.0), *map(bracketed.get, mz[1:])]
    elif "ratios" in row.sheet.columns:
        intensities = _stated_ratios(row, mz, ratio_scale)
    if len(intensities) != len(mz):
        intensities = row.value("intensities", partial(_intensities, count=len(mz)))
    return tuple(Ion(m, intensity=i) for m, i in zip(mz, intensities, strict=True))


def _formula(row: Row, mass: int | None) -> str:
    """The metabolite's formula may have its derivative and its loss in columns of their own."""
    if not row.name("formula"):
        return ""
    groups = {group: row.value(group, parse_count) for group in DERIVATIVES}
    derivative = f"{row.name('derivative')} {row.name('loss')}".strip()
    try:
        return row.value("formula", lambda text: fragment(text, mass, groups, derivative))
    except InputError:
        if row.value("labelled_atoms", parse_count):
            raise
        return ""  # the compound is not traced, so nothing depends on its formula


def parse_count(text: str) -> int:
    """A number of atoms, or their positions.

    >>> [parse_count(text) for text in ("3", "1-2-3", "C2, C3, C4", "C2-C4")]
    [3, 3, 3, 3]
    """
    bare = re.sub(r"(?i)c-?(?=\d)|[()\[\]]", "", text).replace("\u2013", "-").strip()
    if span := re.fullmatch(r"(\d\d?) ?- ?(\d\d?)", bare):
        if not 0 < int(span[1]) < int(span[2]) <= _MOST_LABELLED:
            raise ValueError(f"'{text}' is not a range of positions")
        return int(span[2]) - int(span[1]) + 1
    if re.fullmatch(r"[1-9]\d?([ ,;/+-]+[1-9]\d?)+", bare) or re.fullmatch(
        r"(?i)(c\d\d?){2,}", text
    ):
        return len(set(re.findall(r"\d+", text)))
    if atoms := re.fullmatch(r"(?i)(\d\d?) ?(c|carbons?)", text):  # "C3" may be one position
        text = atoms[1]
    if not (count := parse_within(text, 0, _MOST_LABELLED) or 0.0).is_integer():
        raise ValueError(f"'{text}' is not a whole number")
    return int(count)


def parse_sums(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))


def parse_span(rt_min: float | None, text: str, scale: float = 1) -> float | None:
    """The length of a time range in minutes, from the text of its end."""
    if (end := parse_retention(text)) is None:
        return None
    if rt_min is None or not 0 < end / scale - rt_min <= _LONGEST_RANGE_MIN:
        raise ValueError(
            f"a range must end after its RT, and within {_LONGEST_RANGE_MIN} min of it"
        )
    return round(end / scale - rt_min, 6)


def _stated_ratios(row: Row, mz: list[float], scale: float) -> list[float | None]:
    """The quantifier as 100, then the per-cent column of each qualifier."""
    pairs = zip(row.texts("qualifiers"), row.texts("ratios"), strict=False)
    by_ion = {tuple(parse_ions(ion)): text.rstrip("% ") for ion, text in pairs}
    texts = [by_ion.get((ion,), "") for ion in mz[1:]]
    ratios = row.value("ratios", lambda _: [parse_within(text, 0, 1e6) for text in texts])
    return [100.0, *(scale * ratio if ratio else None for ratio in ratios)] if any(ratios) else []


def _intensities(text: str, count: int) -> list[float | None]:
    values = [parse_within(word, 0, 1e12) or None for word in text.replace("%", "").split()]
    if values and len(values) != count:
        raise ValueError(f"{len(values)} intensities are given for {count} ions")
    return values or [None] * count


def _tolerance(in_workbook: bool, text: str) -> float | None:
    if in_workbook and is_number(text) and 0 < float(text.replace(",", ".")) < _LARGEST_FRACTION:
        text = f"{100 * float(text.replace(',', '.')):.10g}"
    return parse_within(text.rstrip("% "), 1, 500)


def parse_tolerance_mode(text: str) -> ToleranceMode | None:
    modes: dict[str, ToleranceMode | None] = {"": None, "rel": "relative", "abs": "absolute"}
    if (start := text.strip().lower()[:3]) not in modes:
        raise ValueError(f"'{text}' must be relative or absolute")
    return modes[start]
