"""Target lists that give each ion a row of its own, as those of Skyline and TraceFinder do."""

from collections.abc import Sequence
from dataclasses import replace

from simat_gui.core.formats.numbers import parse_within
from simat_gui.core.formats.tables.headers import header_key
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.target_columns import marks_quantifier
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.support.messages import listed

_Entry = tuple[Row, Target]
_HEAVY = " (heavy)"
_SAME_TIME_MIN = 0.02  # the apexes of one peak's ions lie no further apart


def with_names_filled_down(sheet: Sheet) -> Sheet:
    """A name may stand on its first row only, as it does where cells were merged."""
    column, name = sheet.columns["name"][0], ""
    grid = sheet.grid.with_rows(sheet.grid[: sheet.header_row])
    for line, cells in sheet.body:
        name = "".join(cells[column : column + 1]) or name
        grid.append((line, [*cells[:column], name, *cells[column + 1 :]]))
    return replace(sheet, grid=grid)


def gathered(sheet: Sheet, rows: Sequence[_Entry]) -> tuple[Sheet, list[_Entry]]:
    """One target for the rows of one name and time. A heavy form is a target of its own."""
    compounds: list[list[_Entry]] = []
    by_name: dict[str, list[list[_Entry]]] = {}
    for row, target in rows:
        if header_key(row.text("label_type")).startswith("heavy"):
            target = replace(target, name=target.name + _HEAVY, role="internal standard")
        namesakes = by_name.setdefault(target.name, [])
        its_rows = next(
            (its_rows for its_rows in reversed(namesakes) if _same_time(its_rows[0][1], target)),
            None,
        )
        if its_rows is None:
            compounds.append(its_rows := [])
            namesakes.append(its_rows)
        its_rows.append((row, target))
    entries = [_joined(its_rows) for its_rows in compounds]
    if light := [t.name for _, t in entries if t.name + _HEAVY in by_name]:
        sheet = sheet.doubting(f"the heavy form is the internal standard of {listed(light)}")
    return sheet, [
        (row, replace(t, internal_standard=t.name + _HEAVY) if t.name in light else t)
        for row, t in entries
    ]


def _same_time(first: Target, other: Target) -> bool:
    if other.rt_min is None or first.rt_min is None:
        return other.ri in (None, first.ri)
    return abs(first.rt_min - other.rt_min) <= _SAME_TIME_MIN


def _joined(entries: list[_Entry]) -> _Entry:
    """One target from its ions' rows. The quantifier is the marked row, or else the first."""
    entries = sorted(entries, key=lambda entry: not marks_quantifier(entry[0].text("ion_role")))
    ions: dict[int, Ion] = {}
    for row, target in entries:
        ratio = row.value("ion_ratio", lambda text: parse_within(text.rstrip("% "), 0, 1e12))
        for ion, mass in zip(target.ions, target.masses, strict=True):
            ions.setdefault(mass, replace(ion, intensity=ratio or ion.intensity))
    joined = list(ions.values())
    ratios = [ion.intensity for ion in joined[1:] if ion.intensity]
    if ratios and joined[0].intensity is None:  # they are to the quantifier, as fractions or in %
        joined[0] = replace(joined[0], intensity=1.0 if max(ratios) <= 1 else 100.0)
    row, first = entries[0]
    tolerant = next((t for _, t in entries if t.ratio_tolerance_pct), first)
    return row, replace(
        first,
        ions=tuple(joined),
        ratio_tolerance_pct=tolerant.ratio_tolerance_pct,
        ratio_tolerance_mode=tolerant.ratio_tolerance_mode,
        rt_min=next((t.rt_min for _, t in entries if t.rt_min), None),
        internal_standard=next(
            (t.internal_standard for _, t in entries if t.internal_standard), ""
        ),
    )
