"""Find the columns of a sample sheet that give the standards' concentrations.

An export of results has columns that look alike but hold what was found. Those are not used.
"""

import re
from collections.abc import Callable, Collection, Sequence

from simat_gui.core.formats.tables import header_words as word
from simat_gui.core.formats.tables.factor_columns import are_known, numbers_in, with_meaning
from simat_gui.core.formats.tables.headers import has_word, words_of
from simat_gui.core.formats.tables.sample_words import WEIGHED, rows_of_type
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.units import split_header
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.runs.sample import CONTROLS

TARGET = "target "  # prefix of the meaning of one target's column, as in "target Pyrene"
_STATED = f"{word.CONCENTRATION}|{word.EXPECTED}"
_NOT_FOUND = re.compile(
    r"(?i)<.*|n[./ ]*[df]\.?|b(d|l?o?q|ql|lq|dl|lod)l?|no peak|not (found|det).*"
)


def with_targets(sheet: Sheet, targets: Sequence[str]) -> Sheet:
    """Assign each column that is headed with a target's name to that target's concentrations."""
    by_key = {name_key(name): name for name in targets}
    columns_by_target: dict[str, list[int]] = {}
    for column, header in enumerate(sheet.header):
        if column in sheet.columns["file"] or column in sheet.answered:
            continue
        bare = split_header(header)[0]
        name = header if header in targets else by_key.get(name_key(header))
        name = name or (bare if bare in targets else by_key.get(name_key(bare)))
        states = has_word(words_of(bare), f"{_STATED}|{word.AMOUNT}")
        if (name or states) and _stands_under_results(sheet, column):
            sheet = _as_result(sheet, column)
            continue
        if not name and has_word(words_of(bare), _STATED):
            rest = [one for one in words_of(bare) if not re.fullmatch(f"{_STATED}|of", one)]
            if not rest and (above := _compound_above(sheet, column)):
                if not (name := by_key.get(name_key(above))):
                    sheet = sheet.without(column).doubting(f"'{above}' is not a target")
            else:
                name = by_key.get(name_key("".join(rest)))
        if name:
            columns_by_target.setdefault(name, []).append(column)
    for name, columns in columns_by_target.items():
        first, *others = sorted(columns, key=lambda column: not _says_expected(sheet, column))
        sheet = sheet.without(first).with_columns(**{TARGET + name: [first]})
        for column in others:
            if _says_expected(sheet, first) and _samples_have_results(sheet, column):
                sheet = _as_result(sheet, column)
            else:
                sheet = sheet.with_unclear(column, f"another column is already that of '{name}'")
    return sheet


def _title_above(sheet: Sheet, column: int) -> str:
    """The title over this column in the row above the header, where one title may span several."""
    above = sheet.grid[sheet.header_row - 2][1] if sheet.header_row > 1 else []
    return next((cell for cell in reversed(above[1 : column + 1]) if cell), "")


def _compound_above(sheet: Sheet, column: int) -> str:
    """The compound in a title such as MassHunter's "Pyrene Method"; empty if there is none."""
    found = re.fullmatch(r"(.+?)(?: \(ISTD\))? Method", _title_above(sheet, column))
    return found[1] if found else ""


def _stands_under_results(sheet: Sheet, column: int) -> bool:
    is_of_results = has_word(words_of(_title_above(sheet, column)), word.OF_A_RESULT)
    return is_of_results and not _says_expected(sheet, column)


def _says_expected(sheet: Sheet, column: int) -> bool:
    """Whether the header, or the user, says that the column holds nominal concentrations."""
    expected = f"{word.EXPECTED}|{word.STANDARD}|(exp|nom|std)conc|actual|prepared|certified"
    says_so = has_word(words_of(sheet.header[column]), expected)
    return says_so or bool(_compound_above(sheet, column)) or column in sheet.answered


def _as_result(sheet: Sheet, column: int) -> Sheet:
    remark = f"'{sheet.header[column]}' is taken for a result, and not used"
    return sheet.without(column).remarking(remark)


def as_concentration(sheet: Sheet, column: int, words: list[str]) -> Sheet:
    """Take a column as the concentration of all targets, unless it holds results or is unclear."""
    if _may_be_nominal(sheet, column):
        words = [one for one in words if one != "final"]
    if has_word(words, word.OF_A_RESULT) and not has_word(words, word.EXPECTED):
        return _as_result(sheet, column)
    # Any other word, or a number, may name one compound, and must not stand for all the targets.
    is_numbered = re.search(r"\d\)?$", split_header(sheet.header[column])[0])
    known = f"{_STATED}|{word.STANDARD}|{word.AMOUNT}|{word.AS_PREPARED}"
    if is_numbered or not are_known(words, known):
        return sheet.with_unclear(column, "it may not be what the standards hold of every target")
    for other in sheet.columns.get("concentration", []):
        is_of_a_solution = has_word(words_of(sheet.header[other]), "spiked?|working|solution|mix")
        is_in_the_vial = "vial" in words and is_of_a_solution and other not in sheet.answered
        if is_in_the_vial or (_says_expected(sheet, column) and not _says_expected(sheet, other)):
            sheet = sheet.without(other).with_columns(concentration=[column])
            column = other
        if _samples_have_results(sheet, column):
            return _as_result(sheet, column)
    return with_meaning(sheet, column, "concentration")


def _may_be_nominal(sheet: Sheet, column: int) -> bool:
    """Whether only standards and controls have values, and round ones, which results never are."""
    values = _values(rows_of_type(sheet, "standard"), column)
    return bool(values) and all(map(_is_round, values)) and not _samples_have_results(sheet, column)


def without_varying_standards(sheet: Sheet, internal_standards: Collection[str]) -> Sheet:
    """An internal standard's own column is unclear if its amount differs between the runs."""
    for name in internal_standards:
        for column in sheet.columns.get(TARGET + name, []):
            values = _values(rows_of_type(sheet, "standard", *WEIGHED, *CONTROLS), column)
            if len(values) == 2 or (len(values) > 2 and all(map(_is_round, values))):  # no areas
                reason = "an internal standard must be the same in all runs"
                sheet = sheet.with_unclear(column, reason)
    return sheet


def without_results(sheet: Sheet, is_level: Callable[[str], object]) -> Sheet:
    """Set aside the concentration columns whose values show that they hold results."""
    standards = rows_of_type(sheet, "standard")
    has_levels = any(is_level(row.name("level")) for row in standards)
    for meaning in ("concentration", *(m for m in sheet.columns if m.startswith(TARGET))):
        for column in sheet.columns.get(meaning, []):
            if not standards or _says_expected(sheet, column):
                continue
            has_general = any(row.name("concentration") for row in standards)
            overrides = has_levels or (meaning != "concentration" and has_general)
            has_results = _samples_have_results(sheet, column)
            values = _values(standards, column)
            # Among the samples' results, a control's value may be a result too.
            controls = _values(rows_of_type(sheet, *CONTROLS), column) if has_results else set()
            uneven = [value for value in values | controls if not _is_round(value)]
            if overrides and has_results:
                sheet = _as_result(sheet, column)
            elif uneven and (has_results or (overrides and len(values) > 1)):
                reason = "it may hold results; if it is what the standards hold, add 'nominal'"
                sheet = sheet.with_unclear(column, f"{reason} to its header")
            elif has_levels and values:
                title = sheet.header[column]
                sheet = sheet.remarking(f"'{title}' is used in the place of the table of levels")
    return sheet


def _values(rows: Sequence[Row], column: int) -> set[float]:
    return set(numbers_in([row.cell(column) for row in rows])) - {0}


def _samples_have_results(sheet: Sheet, column: int) -> bool:
    """Whether the samples have values in this column that look like results.

    A surrogate's column has values for the samples too, but they are all the same.
    """
    rows = rows_of_type(sheet, "sample", "blank")
    if any(_NOT_FOUND.fullmatch(row.cell(column)) for row in rows):
        return True
    values = _values(rows, column)
    is_repeated = sum(bool(_values([row], column)) for row in rows) > 1
    if len(values) == 1 and is_repeated:
        return False
    return bool(values - _values(rows_of_type(sheet, "standard"), column))


def _is_round(value: float) -> bool:
    """Whether a value looks like a level made by simple dilutions, such as 7, 45 or 3.125."""
    digits = int(f"{value:.6e}".partition("e")[0].replace(".", "").rstrip("0"))
    return digits < 10 or (digits < 100 and digits % 5 == 0) or 3 * 10**8 % digits == 0
