"""Which internal standard serves each target of a list."""

from collections.abc import Sequence
from dataclasses import replace

from simat_gui.core.formats.numbers import is_spreadsheet_error, parse_ions
from simat_gui.core.formats.tables.headers import header_key
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.target_columns import role_in_name, stated_level
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.support.messages import Note, listed

_NUMBERING = "", "id", "no", "nr", "number", "peak", "index", "compoundid", "compoundno"
_NO_STANDARD = "", "0", "no", "false", "self", "itself", "external", "estd", "istd internal"


def with_internal_standards(
    sheet: Sheet, entries: Sequence[tuple[Row, Target]], notes: list[Note]
) -> tuple[Sheet, list[Target]]:
    """Assign each target's internal standard: by its name, its number, or a shared group."""
    names = {target.name for _, target in entries}
    by_key = {name_key(role_in_name(name)[0]): name for name in sorted(names)}
    by_key |= {name_key(f"Internal {name}"): name for name in names}  # as Chromeleon writes it
    by_key |= {name_key(name): name for name in names}
    standards = [(row, t) for row, t in entries if t.role == "internal standard"]
    by_number = _by_number(sheet, entries, standards)
    only = ""
    assigning = sheet.columns.keys() & {"internal_standard", "istd_group"}
    # A heavy form serves only its own light form.
    is_marked = "label_type" not in sheet.columns or sheet.columns.keys() & {"istd_flag", "role"}
    if len(standards) == 1 and is_marked and not assigning:
        only = standards[0][1].name
        sheet = sheet.doubting(f"'{only}' is taken as the internal standard of every target")
    targets, unserved = [], []
    for row, target in entries:
        name, number = target.internal_standard, row.name("istd_group").lstrip("0")
        if name not in names:
            name = "" if name.lower() in _NO_STANDARD else by_key.get(name_key(name), name)
        if not name and target.role != "internal standard":
            name = by_number.get(number, only)
            if number and not name:
                unserved.append(target.name)
        targets.append(replace(target, internal_standard="" if name == target.name else name))
    # Some programs put every compound in group 1 although the method has no internal standard.
    if unserved and (standards or "role" not in sheet.columns):
        reason = f"it points to no single internal standard for {listed(unserved, 20)}"
        sheet = sheet.with_unclear(sheet.columns["istd_group"][0], reason)
    serving = {target.internal_standard for target in targets}
    if standards and serving == {""} and not unserved:
        idle = listed([target.name for _, target in standards])
        sheet = sheet.doubting(f"no target names {idle} as its internal standard")
    if lost := [t.name for row, t in entries if _has_lost_its_standard(row, t, serving)]:
        reason = f"it holds a spreadsheet's error for {listed(lost, 20)}"
        sheet = sheet.doubting(
            f"'{sheet.title('internal_standard')}' names no standard, as {reason}"
        )
    for at, ((row, _), target) in enumerate(zip(entries, targets, strict=True)):
        if target.spiked is None and (target.role != "analyte" or target.name in serving):
            spiked, unit = stated_level(row, "istd_amount")
            targets[at] = replace(target, spiked=spiked, spiked_unit=unit)
    return sheet, targets + _described_beside(sheet, entries, targets, notes)


def _described_beside(
    sheet: Sheet, entries: Sequence[tuple[Row, Target]], targets: list[Target], notes: list[Note]
) -> list[Target]:
    """The internal standards that have no row, but a time and an ion in those of their targets."""
    if not sheet.columns.keys() & {"istd_rt", "istd_ion"}:
        return []
    minutes, listed_names = sheet.clock("istd_rt", notes), {"", *(t.name for t in targets)}
    standards: dict[str, Target] = {}
    for (row, _), target in zip(entries, targets, strict=True):
        if (name := target.internal_standard) in listed_names:
            continue
        ions = tuple(map(Ion, row.value("istd_ion", parse_ions)))
        if not (ions or minutes(row)):
            continue
        spiked, unit = stated_level(row, "istd_amount")
        standard = Target(
            name, minutes(row), ions=ions, role="internal standard", spiked=spiked, spiked_unit=unit
        )
        first = standards.setdefault(name, standard)
        if (first.rt_min, first.ions) != (standard.rt_min, standard.ions):
            raise row.error(f"'{name}' has another time or ion in an earlier row")
    return list(standards.values())


def _has_lost_its_standard(row: Row, target: Target, serving: set[str]) -> bool:
    is_a_standard = target.role == "internal standard" or target.name in serving
    return is_spreadsheet_error(row.text("internal_standard")) and not is_a_standard


def _by_number(
    sheet: Sheet, entries: Sequence[tuple[Row, Target]], standards: Sequence[tuple[Row, Target]]
) -> dict[str, str]:
    """The standard of each group; or, if the standards are in no groups, of each row's number."""
    groups: dict[str, set[str]] = {}
    for row, target in standards:
        if number := row.name("istd_group").lstrip("0"):
            groups.setdefault(number, set()).add(target.name)
    by_rows = not groups and "group" not in header_key(sheet.title("istd_group"))
    if by_rows and header_key(sheet.header[0]) in _NUMBERING:
        for row, target in standards or entries:
            groups.setdefault(row.cell(0).lstrip("0"), set()).add(target.name)
        # The numbers may count the standards instead. If that gives others, neither is taken.
        counted = {str(place): {target.name} for place, (_, target) in enumerate(standards, 1)}
        used = {row.name("istd_group").lstrip("0") for row, _ in entries} - {""}
        if used <= counted.keys() and any(groups.get(one) != counted[one] for one in used):
            return {}
    return {number: names.pop() for number, names in groups.items() if number and len(names) == 1}
