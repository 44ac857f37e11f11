"""What each column of a sample sheet means.

The usual headers are known whole. A column that would change a number is also known by the words
in its header, and is named as unclear if those words leave a doubt.
"""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from simat_gui.core.formats.dates import has_clock, is_day_first, parse_time
from simat_gui.core.formats.numbers import is_number, parse_dilution
from simat_gui.core.formats.tables.headers import has_word, header_key, with_one_column, words_of
from simat_gui.core.formats.tables.sample_words import is_labelled, parse_sample_type
from simat_gui.core.formats.tables.sheets import Sheet
from simat_gui.core.formats.units import is_concentration_unit, parse_measure, split_header
from simat_gui.core.model.library.compound import name_key

HEADERS = {
    "file": "(data|cdf|raw|rawdata|ms)?(file|datei|fichier)(name|path)?|run(name)?",
    "sample_name": "sample(name|id)?|name|replicatename",  # it stands in where there is no file
    "type": "(sample|file|run|injection|inj)?typ(e)?",
    "day": "(measurement)?day",
    "group": "(sample)?group",
    "order": "(injection|inj|run|analytical|acquisition|acq)?order|injection",
    "unit": "(conc|concentration)?units?",
    "concentration": "concentration|conc",
    "level": "(cal|calib|calibration|std|standard)?(level|lvl)(name|no|id|number)?",
    "parent": "parent(sample|run|file)?|sourcesample",
    "batch": "(cal|calibration|analytical)?batch(id|no|number|name)?",
    "repeat_of": "(repeat|reinjection|rerun)of|replaces",
    "injected": "injected(at|on)?",
    "labelled": "labell?ed|tracer",
    "time": "(labell?ing|incubation)?time(h|hr|min|s|hours?)?|hours?",
    "specimen": "(specimen|subject)(id)?|replicateof|biologicalsample|technicalreplicateof",
    "dilution": "(dilution|dil|dilut)(factor|fact)?|df",
    "multiplier": "multiplier",
    "amount": "(sample)?amount|sample(weight|wt)",
}
SEVERAL = "file", "sample_name", "injected"
TARGET = "target "  # with a target's name after it, the meaning of its column of concentrations

# Words that give a column its meaning.
_DILUTION = r"dil|diln|dilu\w*|dil(n|ution)?fac\w*|df|verdunnung\w*"
_MULTIPLIER = r"mult|multi|multipl\w*"
_WEIGHT = r"(sample|wet|dry|fresh|tissue)?(weight|wt)|wgt|mass|fw|dw|einwaage|gewicht|poids|peso"
_AMOUNT = "(sample)?(amount|amt|amnt)|quantity|qty"
_VOLUME = "volume?|vol"
_CONCENTRATION = r"conc|concn|concentra\w*|konz\w*|(exp|nom|std)conc"
_EXPECTED = "expected|exp|nominal|nom|theoretical|theor|theo|known|true|specified|assigned"
_STANDARD = "std|standard|cal|calib|calibration|calibrator"
_INTERNAL_STANDARD = r"istd\w*|is|internal|int|surrogate|surr"
# Words that change nothing in that meaning, and words that put it in doubt.
_MATERIAL = "sample|smp|spl|tissue|wet|dry|fresh|pellet|soil|aliquot|material|plasma|serum|urine"
_PLAIN = "factor|fact|fac|f|x|fold|of|de|the|total|value|level|analyte|target|compound|ratio"
_AS_PREPARED = (
    "actual|prepared|prep|given|stated|set|input|reference|ref|working|solution|mix|point|curve"
    "|calibrant|standards|qc|in|vial|spike|spiked|certified"
)
_OF_A_SUBJECT = "body|bw|birth|patient|subject|animal|mouse|rat|donor"
_OF_A_RESULT = "calc|calculated|final|found|measured|observed|results?|reported|area|response"
_OF_SOMETHING_ELSE = (
    "stock|spike|spiked|added|solvent|diluent|tare|vial|tube|molecular|mol|molar|exact|final"
    "|extract|extraction|protein|dna|glucose|drug|dose|treatment|tracer|creatinine"
)
_OTHER_FACTORS = (
    r"factor|faktor|divisor|correction|corr|normali[sz]\w*|norm|scal(e|ing|ar)|protein|cells?"
    "|od|biomass|creatinine|moisture|solids|purity|density|aliquot|size"
)
_ABOUT_THE_SUBJECT = "age|sex|gender|bmi|height"
# The first that a sheet has gives the groups. TargetSearch's groups are its time points.
_VAGUE_GROUPS = "category", "set", "attribute|factor|label"  # only if they hold repeated words
_GROUPS = (
    "groups?|grp|grupp?[eo]|groupe", "class(es)?", "conditions?", "treatments?|trt", "genotype",
    "phenotype", "diagnosis|disease", "cohort", "arm", "diet", "strain", *_VAGUE_GROUPS,
    "timepoint",
)  # fmt: skip
_NO_GROUP = (
    f"{_INTERNAL_STANDARD}|{_CONCENTRATION}|{_DILUTION}|{_STANDARD}|{_WEIGHT}|{_AMOUNT}|{_VOLUME}"
    "|method|time|date|order|size"
)
_WHEN = r"acq\w*|inj\w*|run|analy[sz]\w*|date|datetime|timestamp|time|stamp|and|on|at|of|start"
_BOOKKEEPING = (
    r"vial|position|pos|tray|rack|plate|well|location|method|meth|path|folder|comments?|remarks?"
    r"|notes?|description|info|misc|operator|user|barcode|lims|id|line|no|tune|area|height|rt"
)
_SKIPPED_LEVELS = 2  # level numbers run from 1, though a few may be missing


def settled_columns(
    sheet: Sheet, targets: Sequence[str], levels: Collection[str], is_run: Callable[[str], bool]
) -> Sheet:
    sheet = _with_targets(_with_files(sheet, is_run), targets)
    sheet = _with_groups(_with_tracer(_with_types(_with_times(sheet))))
    for column in (*sheet.columns.get("dilution", []), *sheet.columns.get("multiplier", [])):
        if all(re.fullmatch(r"0[.,]?0*", cell) for cell in sheet.cells(column)):
            sheet = sheet.without(column)  # sequence tables fill what is not given with 0
    for column in sheet.free_columns():
        sheet = _by_its_words(sheet, column)
    sheet = _with_levels(sheet, levels).if_readable("time", parse_measure)
    for column in sheet.free_columns():
        if has_word(words_of(sheet.header[column]), _BOOKKEEPING):
            sheet = sheet.without(column)
    return sheet


def _with_files(sheet: Sheet, is_run: Callable[[str], bool]) -> Sheet:
    """The column that names the runs: by its header, or else because it holds their names."""
    files, names = sheet.columns.get("file", []), sheet.columns.get("sample_name", [])
    if sheet.answered.intersection(files):
        return with_one_column(sheet, "file").without(*names)

    def runs_named(column: int) -> int:
        return sum(map(is_run, set(sheet.cells(column))))

    # A column of numbers, such as the vials, may match runs with numbers for names by chance.
    others = [c for c in sheet.free_columns() if not all(map(is_number, set(sheet.cells(c))))]
    for candidates in (files, names, others):
        if candidates and runs_named(best := max(candidates, key=runs_named)):
            break
    else:
        replicates = [c for c in others if header_key(sheet.header[c]) == "replicate"]  # Skyline's
        if not (candidates := [*files, *names, *replicates]):
            raise sheet.unclear("no column is headed File or Run, and none holds the runs' names")
        best = candidates[0]
    return sheet.without(*(c for c in (*files, *names) if c != best)).with_columns(file=[best])


def _with_targets(sheet: Sheet, targets: Sequence[str]) -> Sheet:
    """A column that is headed with a target's name holds that target's concentrations."""
    by_key = {name_key(name): name for name in targets}
    own: dict[str, list[int]] = {}
    for column, header in enumerate(sheet.header):
        if column in sheet.columns["file"] or column in sheet.answered:
            continue
        bare, words = split_header(header)[0], words_of(header)
        name = header if header in targets else by_key.get(name_key(header))
        name = name or (bare if bare in targets else by_key.get(name_key(bare)))
        if not name and has_word(words, f"{_CONCENTRATION}|{_EXPECTED}"):
            stated = f"{_CONCENTRATION}|{_EXPECTED}|of"
            rest = [word for word in words_of(bare) if not re.fullmatch(stated, word)]
            if not rest and (above := _compound_above(sheet, column)):
                if not (name := by_key.get(name_key(above))):
                    sheet = sheet.without(column).doubting(f"'{above}' is not a target")
            else:
                name = by_key.get(name_key("".join(rest)))
        if name and TARGET + name in own:
            sheet = sheet.with_unclear(column, f"another column is already that of '{name}'")
        elif name:
            own[TARGET + name] = [column]
    sheet = sheet.without(*(columns[0] for columns in own.values())).with_columns(**own)
    return sheet


def _compound_above(sheet: Sheet, column: int) -> str:
    """MassHunter writes "Pyrene Method" in a row above the first of that compound's columns."""
    above = sheet.grid[sheet.header_row - 2][1] if sheet.header_row > 1 else []
    title = next((cell for cell in reversed(above[: column + 1]) if cell), "")
    found = re.fullmatch(r"(.+?)(?: \(ISTD\))? Method", title)
    return found[1] if found and len(above) > 1 else ""


def _with_times(sheet: Sheet) -> Sheet:
    """The time of injection may be in one column, or its date and its hour in two."""
    columns = sheet.columns.get("injected", [])
    if not columns:
        dates, clocks = [], []
        for column in (*sheet.free_columns(), *sheet.columns.get("time", [])):
            words, first = words_of(sheet.header[column]), "".join(sheet.cells(column)[:1])
            if words and all(re.fullmatch(_WHEN, word) for word in words):
                if re.search(r"\d{4}|\d[./ -]+\w+[./ ,-]+\d", first.partition(":")[0]):
                    dates.append(column)
                elif has_clock(first):
                    clocks.append(column)
        whole = [column for column in dates if has_clock(sheet.cells(column)[0])]
        columns = whole[:1] or (dates[:1] + clocks[:1] if dates and clocks else [])
        sheet = sheet.without(*columns).with_columns(injected=columns)
    day_first = is_day_first(row.text("injected") for row in sheet.rows())
    return sheet.if_readable("injected", partial(parse_time, day_first=day_first))


def _with_types(sheet: Sheet) -> Sheet:
    """Under another header, such as Class or Role, types are known by a standard among them."""
    for column in sheet.free_columns() if "type" not in sheet.columns else ():
        if has_word(words_of(sheet.header[column]), "type|kind|role|class|category|function"):
            with suppress(ValueError):
                if {"standard", "sample"} <= set(map(parse_sample_type, sheet.cells(column))):
                    return sheet.with_columns(type=[column])
    return sheet


def _with_tracer(sheet: Sheet) -> Sheet:
    for column in sheet.free_columns() if "labelled" not in sheet.columns else ():
        words, cells = words_of(sheet.header[column]), sheet.cells(column)
        telling = all(is_labelled(cell) is not None and not is_number(cell) for cell in cells)
        if (
            cells
            and telling
            and has_word(words, "tracers?|isotope|substrate|label|labell?(ed|ing)")
        ):
            return sheet.with_columns(labelled=[column])
    return sheet


def _with_groups(sheet: Sheet) -> Sheet:
    found = list(sheet.columns.get("group", []))
    free = sheet.free_columns()
    for pattern in _GROUPS:
        for column in free:
            header = sheet.header[column]
            words = [*words_of(header), header_key(header)]
            if column in found or not has_word(words, pattern):
                continue
            if pattern != "timepoint" and has_word(words, _NO_GROUP):
                continue
            cells = sheet.cells(column)
            is_plain = pattern not in _VAGUE_GROUPS
            if is_plain or (len(set(cells)) < len(cells) and not _numbers(cells)):
                found.append(column)
    if not found:
        return sheet
    sheet = sheet.with_columns(group=found[:1])
    for column in found[1:]:
        if header_key(sheet.header[column]) == "timepoint" and "time" not in sheet.columns:
            sheet = sheet.with_columns(time=[column])
        elif not sheet.answered.intersection(found):
            doubt = f"the groups are those of '{sheet.title('group')}'"
            sheet = sheet.without(column).doubting(f"{doubt}, not of '{sheet.header[column]}'")
    return sheet


def _numbers(cells: list[str]) -> list[float]:
    """Of the cells that can be read as a quantity or a dilution."""
    values = []
    for cell in set(cells):
        try:
            values += [measure.value] if (measure := parse_measure(cell)) else []
        except ValueError:
            with suppress(ValueError):
                values += filter(None, [parse_dilution(cell)])
    return values


def _by_its_words(sheet: Sheet, column: int) -> Sheet:
    bare, unit = split_header(sheet.header[column])
    words = [word for word in words_of(bare) if not word.isdecimal()]
    values = set(_numbers(sheet.cells(column)))
    says = partial(has_word, words)
    if says(f"{_DILUTION}|{_MULTIPLIER}"):
        meaning, own = "dilution" if says(_DILUTION) else "multiplier", f"{_DILUTION}|{_MULTIPLIER}"
        if values <= {0, 1} and not any(map(_is_odd_number, sheet.cells(column))):
            return sheet.without(column)
        if unit or says(f"{_VOLUME}|{_INTERNAL_STANDARD}|stock|step|id|tube"):
            return sheet.with_unclear(column, "it may not be the factor of the sample's dilution")
        return _taken(sheet, column, meaning, words, f"{own}|final|extract|prep")
    if not values - {0}:
        quantity = f"{_WEIGHT}|{_AMOUNT}|{_VOLUME}|{_CONCENTRATION}"
        if not says(quantity):
            return sheet
        if not any(map(_is_odd_number, sheet.cells(column))):
            return sheet.without(column)
    if says(f"{_INTERNAL_STANDARD}|inj|injection|injected") and len(words) > 1:
        if not says(f"{_AMOUNT}|{_VOLUME}|{_CONCENTRATION}|{_WEIGHT}|{_OTHER_FACTORS}"):
            return sheet
        if len(values - {0}) == 1:  # the same in standards and samples, so it cancels
            return sheet.without(column)
        return sheet.with_unclear(column, "it differs between the runs, which is not allowed for")
    per_volume = is_concentration_unit(unit or bare) and (says(_AMOUNT) or not unit)
    of_standards = says(_STANDARD) and (says(_AMOUNT) or bool(unit))
    if says(f"{_CONCENTRATION}|{_EXPECTED}") or per_volume or of_standards:
        return _as_concentration(sheet, column, [] if is_concentration_unit(bare) else words)
    if says(f"{_WEIGHT}|{_AMOUNT}|{_VOLUME}") or (unit and "/" not in unit and says(_MATERIAL)):
        return _as_amount(sheet, column, words, unit)
    if says(_OTHER_FACTORS) and values != {1}:
        return sheet.with_unclear(column, "results may have to be multiplied or divided by it")
    if "concentration" in sheet.columns and _only_standards_have(sheet, column):
        return sheet.with_unclear(column, "it may hold concentrations, but it names no target")
    return sheet


def _is_odd_number(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and not _numbers([cell])


def _as_concentration(sheet: Sheet, column: int, words: list[str]) -> Sheet:
    if has_word(words, _OF_A_RESULT) and not has_word(words, _EXPECTED):
        remark = f"'{sheet.header[column]}' is taken for a result, and not used"
        return sheet.without(column).remarking(remark)
    # Any other word may name one compound, and its numbers must not be given to all the targets.
    own = f"{_CONCENTRATION}|{_EXPECTED}|{_STANDARD}|{_AMOUNT}|{_AS_PREPARED}"
    if not all(re.fullmatch(f"{own}|{_MATERIAL}|{_PLAIN}", word) for word in words):
        return sheet.with_unclear(column, "it may not be what the standards hold of every target")
    return _taken(sheet, column, "concentration", words, own)


def _as_amount(sheet: Sheet, column: int, words: list[str], unit: str) -> Sheet:
    says = partial(has_word, words)
    if says(_OF_A_SUBJECT):
        remark = f"'{sheet.header[column]}' is the subject's, so results are not divided by it"
        return sheet.without(column).remarking(remark)
    if says(_OF_SOMETHING_ELSE) or (says(_VOLUME) and not says(_MATERIAL)):
        return sheet.with_unclear(column, "it may not be the amount of the sample")
    if says(_WEIGHT) and not says(_MATERIAL):
        unit = unit or split_header(f"weight {sheet.cells(column)[0].lstrip('0123456789., ')}")[1]
        of_subjects = any(has_word(words_of(h), _ABOUT_THE_SUBJECT) for h in sheet.header)
        in_pounds = has_word(words, "lbs?")
        if unit == "kg" or in_pounds or (of_subjects and unit not in ("mg", "ug")):
            return sheet.with_unclear(column, "it may be a body weight, and not the sample's")
        if unit not in ("mg", "ug"):  # it could be an animal's, so the user is told how it is read
            return _taken(sheet, column, "amount", words, _AMOUNT)
    return _taken(sheet, column, "amount", words, f"{_WEIGHT}|{_AMOUNT}|{_VOLUME}|initial|taken")


def _taken(sheet: Sheet, column: int, meaning: str, words: list[str], own: str) -> Sheet:
    """The column has this meaning. With a word that is not known, the user is told so."""
    if known := sheet.columns.get(meaning):
        if sheet.cells(column) == sheet.cells(known[0]):
            return sheet.without(column)
        if set(_numbers(sheet.cells(known[0]))) - {0} or sheet.answered.intersection(known):
            return sheet.with_unclear(
                column, f"the {meaning} is read from '{sheet.title(meaning)}'"
            )
        sheet = sheet.without(*known)
    sheet = sheet.with_columns(**{meaning: [column]})
    if all(re.fullmatch(f"{own}|{_MATERIAL}|{_PLAIN}", word) for word in words):
        return sheet
    sheet = replace(sheet, guessed=sheet.guessed | {column})
    effect = "divided" if meaning == "amount" else "multiplied"
    doubt = f"'{sheet.header[column]}' is read as the {meaning}, by which results are {effect}"
    return sheet.doubting(doubt)


def _only_standards_have(sheet: Sheet, column: int) -> bool:
    with suppress(ValueError):
        filled = (row for row in sheet.rows() if _numbers([row.cell(column)]))
        types = {parse_sample_type(row.text("type")) for row in filled}
        return "standard" in types and "sample" not in types
    return False


def _with_levels(sheet: Sheet, known: Collection[str]) -> Sheet:
    """A Level column usually numbers the standards, and only sometimes holds their concentrations."""
    levels, title = sheet.columns.get("level"), sheet.title("level")
    texts = {row.name("level") for row in sheet.rows()} - {""}
    named = any(level_among(text, known) for text in texts)
    stated = any(meaning.startswith((TARGET, "concentration")) for meaning in sheet.columns)
    if not levels or not texts or named or stated:
        return sheet
    counting = all(t.isdecimal() and int(t[:9]) <= len(texts) + _SKIPPED_LEVELS for t in texts)
    if counting or len(_numbers(list(texts))) < len(texts):
        advice = f"add a Concentration column or a table of levels, or map concentration={title}"
        return sheet.doubting(
            f"'{title}' names or numbers the levels, so it gives no concentrations; {advice}"
        )
    return sheet.with_columns(concentration=levels, level=[]).doubting(
        f"'{title}' is read as concentrations"
    )


def level_among(text: str, levels: Collection[str]) -> str:
    """The one level that a text means; empty if there is none.

    >>> level_among("3", ["Level 3", "QC 3"]), level_among("QC3", ["L3"])
    ('Level 3', '')
    """

    def spelling(name: str) -> str:
        return re.sub(r"[\s_-]", "", name.casefold())

    def number(name: str) -> str:
        return re.sub(rf"^({_STANDARD})?(level|lvl|lv|l|conc|c)?0*(?=\d+$)", "", spelling(name))

    for key in (str.casefold, spelling, number):
        if len(found := [level for level in levels if key(level) == key(text)]) == 1:
            return found[0]
    return ""
