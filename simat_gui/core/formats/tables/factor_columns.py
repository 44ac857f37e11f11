"""The columns of a sample sheet that scale a result: dilutions, multipliers and amounts.

A header with a word that is not known gives its column no meaning. The column is named as unclear.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial

from simat_gui.core.formats.numbers import is_missing, is_spreadsheet_error, parse_dilution
from simat_gui.core.formats.tables import header_words as word
from simat_gui.core.formats.tables.headers import has_word, with_one_column, words_of
from simat_gui.core.formats.tables.sample_words import WEIGHED, rows_of_type
from simat_gui.core.formats.tables.sheets import Sheet
from simat_gui.core.formats.tables.stated_factors import is_a_bare_dilution, mentions_a_dilution
from simat_gui.core.formats.units import (
    is_mass_or_volume,
    is_unit_of_material,
    parse_measure,
    split_header,
)

MAY_SCALE = "results may have to be multiplied or divided by it"
_NOT_THE_AMOUNT = "it may not be the amount of the sample"
_ABOUT_THE_SUBJECT = "age|sex|gender|bmi|height"
_FREE_TEXT = "notes?|comments?|remarks?|bemerkung(en)?|kommentar|description|info|information|misc"
_ZERO = re.compile(r"0[.,]?0*")


def numbers_in(cells: list[str]) -> list[float]:
    """The numbers in the cells that look like a quantity or a dilution, to tell a column's kind."""
    values = []
    for cell in {cell.replace(",", ".") for cell in cells}:
        try:
            values += [measure.value] if (measure := parse_measure(cell)) else []
        except ValueError:
            with suppress(ValueError):
                values += filter(None, [parse_dilution(cell)])
    return values


def has_odd_numbers(sheet: Sheet, column: int) -> bool:
    """Whether a cell was meant as a number, and cannot be read as one."""
    cells = {row.cell(column) for row in sheet.rows()}
    with_digits = (cell for cell in cells if re.search(r"[\d?]", cell))
    return any(map(is_spreadsheet_error, cells)) or not all(numbers_in([c]) for c in with_digits)


def without_unfilled_factors(sheet: Sheet) -> Sheet:
    """Set aside a column of factors that are all 0, as sequence tables write for "not given"."""
    for column in (*sheet.columns.get("dilution", []), *sheet.columns.get("multiplier", [])):
        cells = sheet.cells(column)
        if cells and all(map(_ZERO.fullmatch, cells)) and not has_odd_numbers(sheet, column):
            sheet = sheet.without(column)
    return sheet


def as_dilution(sheet: Sheet, column: int, words: list[str], unit: str) -> Sheet:
    """Take a column as the dilution or the multiplier, unless it is all 1 or is unclear."""
    meaning = "dilution" if has_word(words, word.DILUTION) else "multiplier"
    cells = set(sheet.cells(column))
    are_all_one = all(set(numbers_in([cell])) in ({0}, {1}) for cell in cells)
    if (are_all_one or cells <= {"No", "no"}) and not has_odd_numbers(sheet, column):
        return sheet.without(column)
    known = f"{word.DILUTION}|{word.MULTIPLIER}|{word.AS_DILUTED}"
    has_values = numbers_in(list(cells)) or has_odd_numbers(sheet, column)
    if unit or not are_known(words, known) or not has_values:
        return sheet.with_unclear(column, "it may not be the factor of the sample's dilution")
    return with_meaning(sheet, column, meaning)


def as_note(sheet: Sheet, column: int) -> Sheet:
    """Set aside a column of notes. It is unclear if it mentions a dilution that its row lacks."""
    says = partial(has_word, words_of(sheet.header[column]))
    if says("dated?|datum|time|day|id|lot|tube"):
        return sheet.without(column)
    is_about_dilutions = says(word.DILUTION)
    for row in sheet.rows():
        text = row.cell(column)
        stated = numbers_in([row.text("dilution"), row.text("multiplier")])
        if is_missing(text) or set(stated) - {0, 1}:
            continue
        is_a_factor = is_about_dilutions and set(numbers_in([text])) - {0, 1}
        if is_a_factor or mentions_a_dilution(text, is_about_dilutions):
            reason = f"line {row.line} says '{text[:60]}', and its row gives no dilution"
            return sheet.with_unclear(column, reason)
    return sheet.without(column)


def with_dilutions_in_words(sheet: Sheet, names: Collection[int]) -> Sheet:
    """Mark an unused column as unclear if it tells of a dilution that a sample's row lacks.

    `names` are the columns of sample names.
    """
    undiluted = [
        row
        for row in rows_of_type(sheet, *WEIGHED)
        if not set(numbers_in([row.text("dilution"), row.text("multiplier")])) - {0, 1}
    ]
    for column in sorted({*sheet.free_columns(), *sheet.harmless} - _decided(sheet)):
        words = words_of(sheet.header[column])
        if has_word(words, "method|meth|path|folder|dated?|time|lot|tube"):
            continue
        is_a_name = column in names
        # Elsewhere, 1:10 may be a time or a place in the tray.
        is_free_text = is_a_name or has_word(words, _FREE_TEXT)
        for row in undiluted:
            text = row.cell(column)
            is_bare = is_free_text and is_a_bare_dilution(text, is_a_name)
            if is_bare or mentions_a_dilution(text, is_about_dilutions=False):
                reason = f"line {row.line} says '{text[:60]}', and its row gives no dilution"
                sheet = sheet.with_unclear(column, reason)
                break
    return sheet


def _decided(sheet: Sheet) -> set[int]:
    used = {column for columns in sheet.columns.values() for column in columns}
    return used | sheet.answered | dict(sheet.unclear_columns).keys()


def as_setting(sheet: Sheet, column: int) -> Sheet:
    """Set aside a setting, such as the injection volume, if it is the same in all runs."""
    if len(set(numbers_in(sheet.cells(column))) - {0}) <= 1:
        return sheet.without(column)
    return sheet.with_unclear(column, "it differs between the runs, which is not allowed for")


def as_amount(sheet: Sheet, column: int, words: list[str], unit: str) -> Sheet:
    """Take a column as the amount of sample, if its header and unit leave no doubt of that."""
    says, header = partial(has_word, words), sheet.header[column]
    unit = unit or _unit_in_cells(sheet, column)
    if says(word.OF_A_SUBJECT):
        remark = f"'{header}' is the subject's, so results are not divided by it"
        return sheet.without(column).remarking(remark)
    if says(word.OF_THE_STORE):
        remark = f"'{header}' is not what was analysed, so results are not divided by it"
        return sheet.without(column).remarking(remark)
    if says(word.AS_A_SHARE) or "%" in header or (unit and not is_mass_or_volume(unit)):
        return sheet.with_unclear(column, "it is no weight or volume, but may be a correction")
    if not are_known(words, f"{word.QUANTITY}|{word.AS_TAKEN}"):
        return sheet.with_unclear(column, _NOT_THE_AMOUNT)
    if says(word.VOLUME) or unit.endswith("L"):
        return _as_volume(sheet, column, words, unit)
    if says(word.WEIGHT) and not says(f"{word.MATERIAL}|{word.AS_TAKEN}|.*einwaage|sample.+"):
        return _as_bare_weight(sheet, column, unit)
    return with_meaning(sheet, column, "amount")


def _unit_in_cells(sheet: Sheet, column: int) -> str:
    for cell in sheet.cells(column):
        with suppress(ValueError):
            if (measure := parse_measure(cell)) and measure.unit:
                return measure.unit
    return ""


def _as_volume(sheet: Sheet, column: int, words: list[str], unit: str) -> Sheet:
    says, header = partial(has_word, words), sheet.header[column]
    if not says(f"{word.MATERIAL}|{word.AS_TAKEN}|{word.AMOUNT}|sample.+"):
        if unit in ("", "uL") and _is_the_same_in_all(sheet, column):
            remark = f"'{header}' is the same in all runs, so it is taken for the injection's"
            return sheet.without(column).remarking(remark)
        return sheet.with_unclear(column, _NOT_THE_AMOUNT)
    is_an_aliquot = says(word.AS_TAKEN) or unit == "uL"
    if says("total") or (says(word.BODY_FLUID) and not is_an_aliquot):
        return sheet.with_unclear(column, "it may be what was collected, and not what was analysed")
    return with_meaning(sheet, column, "amount")


def _is_the_same_in_all(sheet: Sheet, column: int) -> bool:
    cells = {row.cell(column) for row in rows_of_type(sheet, "standard", "sample")}
    return len(set(numbers_in(list(cells)))) == 1 and not any(map(is_missing, cells))


def _as_bare_weight(sheet: Sheet, column: int, unit: str) -> Sheet:
    """For a column headed only Weight, which may be the sample's or an animal's."""
    if unit in ("mg", "ug"):
        return with_meaning(sheet, column, "amount")
    if unit == "kg" or any(has_word(words_of(h), _ABOUT_THE_SUBJECT) for h in sheet.header):
        return sheet.with_unclear(column, "it may be a body weight, and not the sample's")
    sheet = with_meaning(sheet, column, "amount")
    if sheet.columns["amount"] != [column]:
        return sheet
    doubt = f"'{sheet.header[column]}' is read as the amount, by which results are divided"
    return replace(sheet, guessed=sheet.guessed | {column}).doubting(doubt)


def are_known(words: list[str], pattern: str) -> bool:
    """Whether every word of a header matches the pattern, or changes nothing in its meaning."""
    return all(re.fullmatch(f"{pattern}|{word.MATERIAL}|{word.PLAIN}", one) for one in words)


def with_meaning(sheet: Sheet, column: int, meaning: str) -> Sheet:
    """Give a column this meaning, unless another column with values has it already."""
    if known := sheet.columns.get(meaning):
        if sheet.cells(column) == sheet.cells(known[0]):
            return sheet.without(column)
        if set(numbers_in(sheet.cells(known[0]))) - {0} or sheet.answered.intersection(known):
            reason = f"the {meaning} is read from '{sheet.title(meaning)}'"
            return sheet.with_unclear(column, reason)
        sheet = sheet.without(*known)
    return sheet.with_columns(**{meaning: [column]})


def without_found_amounts(sheet: Sheet) -> Sheet:
    """Mark an Amount column as unclear if it differs between the standards, as a result does."""
    for column in set(sheet.columns.get("amount", [])) - sheet.answered:
        bare, unit = split_header(sheet.header[column])
        if is_unit_of_material(unit) or has_word(words_of(bare), f"{word.MATERIAL}|{word.WEIGHT}"):
            continue
        standards, samples = (
            set(numbers_in([row.cell(column) for row in rows_of_type(sheet, kind)])) - {0}
            for kind in ("standard", "sample")
        )
        if samples and len(standards) > 1:
            sheet = sheet.with_unclear(column, "it differs between the standards, as a result does")
    return sheet


def with_bare_amounts(sheet: Sheet) -> Sheet:
    """For an amount with no unit, in a sheet that gives the samples' results none either.

    Sequence tables fill such a column with 1, and exports of results call what was found Amount.
    """
    for column in set(sheet.columns.get("amount", [])) - sheet.answered:
        bare, unit = split_header(sheet.header[column])
        standards, samples = rows_of_type(sheet, "standard"), rows_of_type(sheet, *WEIGHED)
        result_units = {row.name("unit") for row in samples} - {r.name("unit") for r in standards}
        has_unit = unit or _unit_in_cells(sheet, column) or "amount_unit" in sheet.columns
        if has_unit or result_units - {""} or not standards:
            continue
        values = set(numbers_in([row.cell(column) for row in samples])) - {0}
        if set(numbers_in(sheet.cells(column))) == {1} and _is_the_same_in_all(sheet, column):
            sheet = sheet.without(column)
        elif values and words_of(bare) == ["amount"]:
            if any(has_word(words_of(one), "areas?|heights?|responses?") for one in sheet.header):
                sheet = sheet.with_unclear(column, "it stands among results, and may be one")
            elif "level" in sheet.columns:
                remark = f"'{bare}' is read as the amount of sample, by which results are divided"
                sheet = sheet.remarking(remark)
    return sheet


def with_units(sheet: Sheet) -> Sheet:
    """Decide whether each Unit column belongs to the concentrations, the amounts, or neither."""
    for column in sorted(set(sheet.columns.get("unit", [])) - sheet.answered):
        cells = sheet.cells(column)
        if not cells or has_word(words_of(sheet.header[column]), word.CONCENTRATION):
            continue
        before = next((m for m, columns in sheet.columns.items() if column - 1 in columns), "")
        amounts = [] if "amount_unit" in sheet.columns else sheet.columns.get("amount", [])
        follows_a_quantity = column > 0 and has_word(
            words_of(sheet.header[column - 1]), word.QUANTITY
        )
        if all(map(is_mass_or_volume, cells)):
            if before.startswith(("concentration", "target ")):
                continue
            if column - 1 in amounts:
                sheet = sheet.without(column).with_columns(amount_unit=[column])
            elif follows_a_quantity or all(map(is_unit_of_material, cells)):
                sheet = sheet.without(column)
                if amounts and not follows_a_quantity:
                    sheet = sheet.with_columns(amount_unit=[column])
        elif amounts and any(map(is_unit_of_material, cells)):
            # Shared: each cell shows which it is for.
            sheet = sheet.with_columns(amount_unit=[column])
    return with_one_column(sheet, "unit") if "unit" in sheet.columns else sheet
