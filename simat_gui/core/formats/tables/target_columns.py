"""What each column of a target list means."""

import re
from collections.abc import Callable

from simat_gui.core.formats.numbers import is_missing, is_number, parse_concentration
from simat_gui.core.formats.tables import header_words, headers
from simat_gui.core.formats.tables.headers import has_word, header_key, words_of
from simat_gui.core.formats.tables.measures import stated_measure
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.units import parse_measure, split_header
from simat_gui.core.model.method.target import Role
from simat_gui.core.support.messages import InputError
from simat_gui.core.tracing.formulas import DERIVATIVES

_ION = r"(?:ions?|mass(?:es)?|mz|peaks?)"
_QUALIFIER = (
    r"(?:qualifiers?|qual|qualifying|qualification|ql|q|confirming|confirmation|confirm|conf)"
)
HEADERS = {
    "name": headers.NAME_HEADER,
    "rt": headers.RT_HEADER,
    "method_rt": "stdrettime",  # Shimadzu's; its Ret.Time is only what one run had
    "ri": headers.RI_HEADER,
    "quantifier": rf"(ms)?(quantifier|quant|quan|quantitation|quantification|qf){_ION}{{0,2}}"
    rf"|(target|tgt|quantitative|main|base|primary(characteristic)?){_ION}{{1,2}}"
    rf"|tgt|(mass|mz)0|{_ION}?m0{_ION}?",
    "qualifiers": rf"(ms)?{_QUALIFIER}\d*{_ION}?\d*(mz)?"
    rf"|(ref|reference|secondary(characteristic)?)\d*{_ION}\d*(mz)?",
    "ions": r"(sim|monitored|characteristic|selected|fragment|extracted)?(ions?|mass(es)?|mz)\d*(mz|range)?",
    "precursor": "precursor(ion|mz|mass)(mz)?",
    "product": "product(ion|mz|mass)(mz)?",
    "ion_role": "quantitative",  # in a list with a row for each ion
    "label_type": "(isotope)?labeltype",
    "ratios": rf"({_QUALIFIER}|ref)\d*{_ION}?\d*(ratio|abundance)?(pct|percent)(resp|response)?"
    r"|refion\dsetratio|q\dq(ratio)?",
    "intensities": r"(reference|relative)?intensities(pct)?",
    "ion_ratio": r"(rel|relative|target|ion|expected|library)?(intensity|abundance|ratio)(pct)?",
    "ion_count": r"numberofions|numions|nions|noofions|numfrag|ioncount",
    "window": r"(rt)?window",
    "internal_standard": r"internalstandard|istd|is|standmeth",  # the last is Chromeleon's
    "istd_rt": f"(internalstandard|istd|is){headers.RT_HEADER}",
    "istd_ion": f"(internalstandard|istd|is)(quantifier|quant|quantitation|target)?{_ION}{{1,2}}",
    "istd_flag": "istdflag",
    "istd_group": "istdgroup",
    "tolerance": r"ratiotolerance(pct|percent)?",
    "tolerance_mode": r"(ratio|tolerance|ratiotolerance)mode",
    "role": "role|compoundtype",
    "spiked": "spiked?(amount|amt|conc|concentration|level)|spiked|(amount|conc)spiked",
    "istd_amount": "istdconc(entration)?",
    "reporting_limit": "(method|min|minimum)?report(ing)?limit|m?rl|lloq",
    "unit": "(conc|concentration)?units?",  # of the three above
    "spiked_unit": "spiked?(amount|conc)?units?",
    "reporting_limit_unit": "(reportinglimit|rl|lloq)units?",
    "sums": "sums?|partof",
    "end": "rangeend",
    "curve_of": "curveof",
    "relative_response": "relativeresponse(factor)?|rrf",
    "pure_ratio": "pureratio",
    "label_ratio": "labelratio",
    "formula": "(fragment|ion|fragmention|chemical|molecular|sum|metabolite|elemental)?formula"
    "|elementalcomposition",
    "derivative": "deriv(ative|ati[sz]ation)?(formula|groups?|agent|reagent)?",
    "loss": "loss|neutralloss",
    "labelled_atoms": "(n|num|no|numberof|noof|of|max)?((label(l?ed|l?able)?|tracer)(atoms|positions|carbons|c)"
    "|(backbone|skeleton)?(carbons|carbonatoms|catoms|carbonpositions|c))|positions",
    **{group: group for group in DERIVATIVES},
}
SEVERAL = "qualifiers", "ions", "ratios", "unit"
_ROLES: dict[Role, str] = {
    "analyte": "analyte|target(compound|analyte)?|tgt|native|compound|t|ref(erence)?|matrixspike",
    "internal standard": "(internal|int|intern|interner)(standard|std)|internal|globalstandard"
    "|istd((and)?ref(erence)?)?|is|i",
    "surrogate": "surrogate(standard)?|surr|sur|systemmonitoring(compound)?|smc|s",
}
_YES, _NO = "true|yes|y|x|1", "false|no|n|0"
_QUANTIFIER_ROW = r"quant?\w*|target(peak|ion)|primary"
_QUALIFIER_ROW = r"(qual|conf|ref|secondary)\w*"
_INTERNAL_STANDARD = r"\b(istds?|is|i s|(internal|int|intern\w*) ?(standards?|stds?))\b"
_FACTORS = r"multipl\w*|mult|dil|dilution|factor|rf|purity|correction"


def parse_role(text: str) -> Role:
    if is_missing(text):
        return "analyte"
    for role, pattern in _ROLES.items():
        if re.fullmatch(rf"({pattern})\d*", header_key(text)):
            return role
    raise ValueError(f"'{text}' must be analyte, internal standard or surrogate")


def role_in_name(name: str) -> tuple[str, Role]:
    """A name without an ending such as "(IS)", and the role that this ending states.

    >>> role_in_name("Pyrene-d10 (I.S.)"), role_in_name("Limonene (S)")
    (('Pyrene-d10', 'internal standard'), ('Limonene (S)', 'analyte'))
    """
    found = re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]", name[:200])
    if not found or not re.fullmatch(r"[a-z]{2,}\d*", header_key(found[2])):
        return name, "analyte"
    role = parse_role(found[2]) if _is_readable(parse_role, found[2]) else "analyte"
    return (name if role == "analyte" else found[1]), role


def parse_amount(text: str) -> float | None:
    return parse_concentration(text) or None


def is_yes(text: str) -> bool:
    return bool(re.fullmatch(_YES, header_key(text)))


def marks_quantifier(text: str) -> bool:
    return bool(re.fullmatch(f"{_YES}|{_QUANTIFIER_ROW}|target", header_key(text)))


def settled_columns(sheet: Sheet) -> Sheet:
    """Decide what each column means, beyond the headers that are recognised as a whole."""
    sheet = _with_ratio_windows(_with_ions(_with_transitions(_with_ion_roles(sheet))))
    if "method_rt" in sheet.columns and "rt" not in sheet.hints.columns:
        sheet = sheet.with_columns(rt=sheet.columns["method_rt"], method_rt=[])
    sheet = _with_levels(_with_internal_standards(_with_roles(sheet)))
    if "formula" not in sheet.columns and "label" not in header_key(sheet.title("labelled_atoms")):
        sheet = sheet.with_columns(labelled_atoms=[])  # a count of carbons, and no tracer study
    if "labelled_atoms" not in sheet.columns:  # then a formula is the compound's, and of no use
        unused = ("formula", "derivative", "loss", *DERIVATIVES)
        sheet = sheet.with_columns(**{meaning: [] for meaning in unused})
    for column in sheet.free_columns():
        cells, words = sheet.cells(column), words_of(sheet.header[column])
        if "formula" in sheet.columns and _all_are(cells, r"m\d*") and "loss" not in sheet.columns:
            sheet = sheet.with_columns(loss=[column])
        elif has_word(words, _FACTORS) and has_word(words, header_words.OF_THE_INSTRUMENT):
            sheet = sheet.without(column)  # a target's gain is the same in standards and samples
        elif has_word(words, _FACTORS) and any(map(_is_factor, cells)):
            sheet = sheet.with_unclear(column, "results may have to be multiplied or divided by it")
    return sheet


def _with_levels(sheet: Sheet) -> Sheet:
    """Find the columns of reporting limits and spiked amounts whose headers end in a unit."""
    for column in sheet.free_columns():
        bare = re.sub(r"[(\[].*", "", split_header(sheet.header[column])[0])
        for meaning in ("spiked", "reporting_limit"):
            if not re.fullmatch(HEADERS[meaning], header_key(bare)):
                continue
            if meaning in sheet.columns:
                sheet = sheet.with_unclear(column, f"'{sheet.title(meaning)}' is read in its place")
            else:
                sheet = sheet.with_columns(**{meaning: [column]})
    return _with_their_units(sheet)


def _with_their_units(sheet: Sheet) -> Sheet:
    """Of several columns Unit, each belongs to the column before it."""
    for column in sheet.columns.get("unit", []):
        cells = sheet.cells(column)
        if column not in sheet.answered and _all_are(cells, "min|s|sec|mz|amu|da|u"):
            sheet = sheet.without(column)
    if not sheet.columns.keys() & {"spiked", "reporting_limit", "istd_amount"}:
        return sheet.without(*sheet.columns.get("unit", []))
    for column in sheet.columns.get("unit", []) if len(sheet.columns.get("unit", [])) > 1 else ():
        for meaning in ("spiked", "reporting_limit"):
            if column - 1 in sheet.columns.get(meaning, []):
                sheet = sheet.without(column).with_columns(**{f"{meaning}_unit": [column]})
    sheet = headers.with_one_column(sheet, "unit") if "unit" in sheet.columns else sheet
    return _without_odd_limits(sheet)


def _without_odd_limits(sheet: Sheet) -> Sheet:
    """Mark the column of reporting limits as unclear if a cell is bad, so that no target is lost."""
    try:
        for row in sheet.rows():
            stated_level(row, "reporting_limit")
    except InputError as error:
        return sheet.with_unclear(
            sheet.columns["reporting_limit"][0], f"{error.place}: {error.cause}"
        )
    return sheet


def stated_level(row: Row, meaning: str) -> tuple[float | None, str]:
    """A reporting limit or a spiked amount, and its unit."""
    row.require_no_error(meaning)
    unit_meaning = f"{meaning}_unit" if f"{meaning}_unit" in row.sheet.columns else "unit"
    measure = stated_measure(row, meaning)
    if measure and not measure.unit:  # a column Unit may be that of the results
        measure = stated_measure(row, meaning, unit_meaning)
    return (measure.value, measure.unit) if measure and measure.value else (None, "")


def _is_factor(cell: str) -> bool:
    return is_number(cell) and float(cell.replace(",", ".")) not in (0, 1)


def _all_are(cells: list[str], pattern: str) -> bool:
    return bool(cells) and all(re.fullmatch(pattern, header_key(cell)) for cell in cells)


def _with_ion_roles(sheet: Sheet) -> Sheet:
    """In a list with a row for each ion, the column that says which row is the quantifier."""
    for column in (*sheet.columns.get("quantifier", []), *sheet.free_columns()):
        cells, words = sheet.cells(column), words_of(sheet.header[column])
        flags = has_word(words, r"quant?\w*") and _all_are(cells, f"{_YES}|{_NO}")
        named = _all_are(cells, f"{_QUANTIFIER_ROW}|{_QUALIFIER_ROW}|target")
        if "ion_role" not in sheet.columns and (flags or (named and not _all_are(cells, "target"))):
            sheet = sheet.without(column).with_columns(ion_role=[column])
    return sheet


def _with_transitions(sheet: Sheet) -> Sheet:
    """Programs for MS/MS write a SIM ion as the precursor, as the product, or as both."""
    both = [*sheet.columns.get("precursor", []), *sheet.columns.get("product", [])]
    filled = [column for column in both if set(sheet.cells(column)) - {"0"}]
    if any(len({row.cell(c) for c in filled} - {"", "0"}) > 1 for row in sheet.rows()):
        raise sheet.unclear("its precursor and product ions differ, as in MS/MS and not in SIM")
    sheet = sheet.without(*both)
    if filled and not sheet.columns.keys() & {"quantifier", "ions"}:
        return sheet.with_columns(ions=filled)
    return sheet


def _with_ions(sheet: Sheet) -> Sheet:
    """Decide which column holds the quantifier. A qualifier never becomes it unnoticed."""
    ions, qualifiers = (sheet.columns.get(meaning, []) for meaning in ("ions", "qualifiers"))
    masses = [c for c in ions if header_key(sheet.header[c]) == "mass" and c not in sheet.answered]
    if masses and ("quantifier" in sheet.columns or masses != ions):
        ions = [column for column in ions if column not in masses]
        sheet = sheet.with_columns(ions=ions).doubting(
            "'Mass' is taken for a molecular mass, not an ion"
        )
    elif masses and _describes_molecules(sheet):
        sheet = sheet.doubting("'Mass' is read as the quantifier, but may be a molecular mass")
    # ChemStation's QIon, with no number after it, is the quantifier. So is the Q of "Q, q1, q2".
    q_ion = [c for c in qualifiers if header_key(sheet.header[c]) in ("qion", "qmass")]
    if any(sheet.header[column].startswith("q") for column in qualifiers):
        q_ion += [c for c in qualifiers if re.fullmatch(r"Q( ?\(?m/z\)?)?", sheet.header[c])]
    if q_ion and not ions and "quantifier" not in sheet.columns:
        qualifiers = [column for column in qualifiers if column != q_ion[0]]
        sheet = sheet.with_columns(quantifier=q_ion[:1], qualifiers=qualifiers)
    if "quantifier" not in sheet.columns and (ions or qualifiers):
        first = sheet.header[(ions or qualifiers)[0]]
        if not ions or re.search(r"[2-9]", first):
            if sheet.free_columns():
                raise sheet.unclear(f"no column is headed Quantifier, and '{first}' is a qualifier")
            sheet = sheet.doubting(f"no column is headed Quantifier, so '{first}' is taken for it")
    if len(qualifiers) == 1 and "ratios" not in sheet.columns:
        sheet = _with_only_ratio(sheet)
    if len(sheet.columns.get("ratios", [])) != len(qualifiers) or "intensities" in sheet.columns:
        sheet = sheet.with_columns(ratios=[])  # they cannot be paired with their ions
    if not has_a_row_for_each_ion(sheet):
        sheet = sheet.with_columns(ion_ratio=[], label_type=[])
    return sheet


def _describes_molecules(sheet: Sheet) -> bool:
    is_traced = "labelled_atoms" in sheet.columns  # then the formula is the fragment's
    return not is_traced and any(has_word(words_of(one), "formula|cas") for one in sheet.header)


def _with_ratio_windows(sheet: Sheet) -> Sheet:
    """TraceFinder calls a ratio's tolerance Ratio Window, and its mode Window Type."""
    free = {header_key(sheet.header[column]): column for column in sheet.free_columns()}
    if sheet.columns.keys() & {"tolerance", "tolerance_mode"}:
        return sheet
    if not free.keys() >= {"ratiowindow", "windowtype"}:
        return sheet
    return sheet.with_columns(tolerance=[free["ratiowindow"]], tolerance_mode=[free["windowtype"]])


def _with_only_ratio(sheet: Sheet) -> Sheet:
    """Beside one qualifier, "Ion ratio" is its ratio, unless it may be the other way round."""
    for column in sheet.columns.get("ion_ratio", [])[:1]:
        cells, header = sheet.cells(column), sheet.header[column]
        are_fractions = all(is_number(c) and float(c.replace(",", ".")) <= 1 for c in cells)
        are_single = all(map(is_number, sheet.cells(sheet.columns["qualifiers"][0])))
        if are_single and ("%" in header or (are_fractions and "ratio" in header.lower())):
            return sheet.with_columns(ion_ratio=[], ratios=[column])
    return sheet


def has_a_row_for_each_ion(sheet: Sheet) -> bool:
    if "qualifiers" in sheet.columns or {"quantifier", "ions"} <= sheet.columns.keys():
        return False
    cells = [set(row.texts("quantifier") + row.texts("ions")) - {""} for row in sheet.rows()]
    names = [row.text("name") for row in sheet.rows()]
    single = all(len(ions) <= 1 and all(map(is_number, ions)) for ions in cells)
    return single and any(cells) and (len(set(names)) < len(names) or "" in names[1:])


def _with_roles(sheet: Sheet) -> Sheet:
    """Find the column of roles. Under a header such as Type or Class, its cells decide."""
    kinds = "typ|type|kind|category|class|function|role"
    likely = [c for c in sheet.free_columns() if has_word(words_of(sheet.header[c]), kinds)]
    for column in sheet.columns.get("role") or likely:
        cells = sheet.cells(column)
        if cells and all(_is_readable(parse_role, cell) for cell in cells):
            return sheet.with_columns(role=[column])
        if any(map(_marks_a_standard, cells)) and not _assigns_standards(sheet):
            reason = "it marks internal standards, but its other words are not understood"
            sheet = sheet.with_unclear(column, reason)
    return sheet.if_readable("role", parse_role)


def _with_internal_standards(sheet: Sheet) -> Sheet:
    """Find the columns about internal standards. Their cells tell names, flags and groups apart."""
    stated = [c for c in sheet.columns.get("internal_standard", []) if c not in sheet.answered]
    names = {header_key(row.text("name")) for row in sheet.rows()}
    for column in (*stated, *sheet.free_columns()):
        words, cells = words_of(sheet.header[column]), sheet.cells(column)
        if column not in stated and not re.search(_INTERNAL_STANDARD, " ".join(words)):
            if _names_other_targets(sheet, column, names):
                sheet = sheet.with_unclear(
                    column, "it names targets, perhaps as internal standards"
                )
            continue
        if not cells or has_word(words, "area|height|response|resp|rt|time|mz|ion|mass|ratio"):
            meaning = "internal_standard" if column in stated else ""
        elif has_word(words, r"conc\w*|amount|amt"):
            meaning = "istd_amount"
        elif any(header_key(cell) in names for cell in cells):
            meaning = "internal_standard"
        elif has_word(words, "group|grp|no|number|id|ref|index") or "#" in sheet.header[column]:
            meaning = "istd_group" if all(len(cell) <= 3 for cell in cells) else "internal_standard"
        elif _all_are(cells, f"{_YES}|{_NO}|istd|is"):
            meaning = "istd_flag"
        elif all(map(is_number, cells)):
            meaning = "istd_group"
        else:
            meaning = "internal_standard"
        sheet = sheet.without(column)
        if meaning in sheet.columns:
            sheet = sheet.with_unclear(column, f"'{sheet.title(meaning)}' is read in its place")
        elif meaning:
            sheet = sheet.with_columns(**{meaning: [column]})
    return sheet.if_readable("istd_amount", parse_measure)


def _marks_a_standard(cell: str) -> bool:
    is_a_word = len(cell) > 1
    return is_a_word and _is_readable(parse_role, cell) and parse_role(cell) == "internal standard"


def _assigns_standards(sheet: Sheet) -> bool:
    return any(re.search(_INTERNAL_STANDARD, " ".join(words_of(one))) for one in sheet.header)


def _names_other_targets(sheet: Sheet, column: int, names: set[str]) -> bool:
    filled = (row for row in sheet.rows() if not is_missing(row.cell(column)))
    pairs = [(header_key(row.cell(column)), header_key(row.text("name"))) for row in filled]
    others = [named for named, itself in pairs if named != itself]
    return bool(others) and all(named in names and not named.isdecimal() for named in others)


def _is_readable(parse: Callable[[str], object], text: str) -> bool:
    try:
        parse(text)
    except ValueError:
        return False
    return True
