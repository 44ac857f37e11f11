"""What each column of a sample sheet means.

The usual headers are recognised as a whole. A column that could change a number is also recognised
by the words in its header, and is reported as unclear if those words leave a doubt.
"""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial

from simat_gui.core.formats.dates import has_clock, is_day_first, parse_time
from simat_gui.core.formats.numbers import is_number
from simat_gui.core.formats.tables import concentration_columns, factor_columns
from simat_gui.core.formats.tables import header_words as word
from simat_gui.core.formats.tables.concentration_columns import TARGET
from simat_gui.core.formats.tables.factor_columns import numbers_in
from simat_gui.core.formats.tables.headers import has_word, header_key, with_one_column, words_of
from simat_gui.core.formats.tables.sample_words import is_labelled, parse_sample_type, rows_of_type
from simat_gui.core.formats.tables.sheets import Sheet
from simat_gui.core.formats.units import (
    is_concentration_unit,
    is_mass_or_volume,
    normal_unit,
    parse_measure,
    split_header,
)
from simat_gui.core.model.runs.sample import JUDGED, SampleType
from simat_gui.core.support.messages import listed

_REPREPARED = "re(extract(ion|ed)?|prep(aration|ared|ped)?)"
HEADERS = {
    "file": "(data|cdf|raw|rawdata|ms)?(file|datei|fichier)(name|path)?|run(name)?",
    "sample_name": "sample(name|id)?|name|replicatename",  # used if there is no file column
    "type": "(sample|file|run|injection|inj)?typ(e)?|proben(typ|art)",
    "day": "(measurement|prep|preparation|extraction)?day|dayofpreparation",
    "group": "(sample)?group",
    "order": "(injection|inj|run|analytical|acquisition|acq)?order|injection",
    "unit": r"(conc|concentration)?units?\d?|einheit|uom",
    "concentration": "concentration|conc",
    "level": "(cal|calib|calibration|std|standard)?(level|lvl)(name|no|id|number)?",
    "parent": "parent(sample|run|file)?|sourcesample",
    "batch": "(cal|calibration|analytical|analysis|run|sample)?batch(id|no|number|name)?"
    "|(cal|calibration)set|analyticalrun",
    "repeat_of": "(repeat|reinjection|rerun)of|replaces",
    "re_extraction_of": f"{_REPREPARED}(of|from)",
    "prepared_again": f"(prepared|extracted)again|{_REPREPARED}",
    "injected": "injected(at|on)?",
    "labelled": "labell?ed|tracer",
    "time": "(labell?ing|incubation)?time(h|hr|min|s|hours?)?|hours?",
    "specimen": "(specimen|subject)(id)?|replicateof|biologicalsample|technicalreplicateof",
    "dilution": "(dilution|dil|dilut)(factor|fact)?|df",
    "multiplier": "multiplier",
    "amount": "(sample)?amount|sample(weight|wt)",
    "amount_unit": "(sample)?(amount|amt|weight|wt|mass)units?|unitof(amount|weight)"
    "|sample(volume|vol)units?",
}
SEVERAL = "file", "sample_name", "injected", "unit"

# The groups come from the first of these that a sheet has. TargetSearch's are its time points.
_VAGUE_GROUPS = "category", "set", "attribute|factor|label"  # only if they hold repeated words
_GROUPS = (
    "groups?|grp|grupp?[eo]|groupe", "class(es)?", "conditions?", "treatments?|trt", "genotype",
    "phenotype", "diagnosis|disease", "cohort", "arm", "diet", "strain", "exposure", "cellline",
    *_VAGUE_GROUPS,
    "timepoint",
)  # fmt: skip
_NO_GROUP = (
    f"{word.INTERNAL_STANDARD}|{word.CONCENTRATION}|{word.DILUTION}|{word.STANDARD}"
    f"|{word.QUANTITY}|{word.OF_THE_INSTRUMENT}|method|time|date|order|size"
)
_WHEN = r"acq\w*|inj\w*|run|analy[sz]\w*|date|datetime|timestamp|time|stamp|and|on|at|of|start"
# What may stand before a level's number, without spaces or points.
LEVEL_PREFIX = (
    f"({word.STANDARD}|conc|concentration|konz|amount|amt|level|lvl|lv|point|no|l|cs|c){{0,3}}"
)
LEVEL_SUFFIX = "(?:conc|concentration|amount|amt)?"
_SURELY_CONTROLS = "ccv", "icv", "lcs", "matrix spike duplicate"  # "MS" may be a diagnosis
_SKIPPED_LEVELS = 2  # level numbers run from 1, though a few may be missing


def settled_columns(
    sheet: Sheet,
    targets: Sequence[str],
    levels: Collection[str],
    is_run: Callable[[str], bool],
    internal_standards: Collection[str],
) -> Sheet:
    """Decide what each column means, beyond the headers that are recognised as a whole."""
    sample_names = sheet.columns.get("sample_name", [])
    sheet = _with_types_of_controls(_with_types(_with_files(sheet, is_run)))
    sheet = concentration_columns.with_targets(sheet, targets)
    sheet = _with_groups(_with_tracer(_with_times(sheet)))
    sheet = factor_columns.without_unfilled_factors(sheet)
    notes = [column for column in sheet.free_columns() if _is_a_note(sheet.header[column])]
    for column in sheet.free_columns():
        if column not in notes:
            sheet = _by_its_words(sheet, column)
    for column in notes:
        sheet = factor_columns.as_note(sheet, column)
    sheet = concentration_columns.without_varying_standards(sheet, internal_standards)
    sheet = concentration_columns.without_results(sheet, lambda text: level_among(text, levels))
    sheet = factor_columns.with_units(factor_columns.without_found_amounts(sheet))
    sheet = factor_columns.with_bare_amounts(sheet)
    sheet = _with_time_points(_with_levels(sheet, levels))
    sheet = factor_columns.with_dilutions_in_words(sheet, sample_names)
    sheet = _with_doubts_of_replicates(sheet, sample_names)
    for column in sheet.free_columns():
        words = words_of(sheet.header[column])
        if has_word(words, word.BOOKKEEPING) and not has_word(words, "batch"):
            sheet = sheet.without(column)
    return sheet


def _is_a_note(header: str) -> bool:
    """Whether the header is that of a note, such as Comments or Dilution date."""
    words = words_of(header)
    if has_word(words, "notes?|comments?|remarks?|bemerkung(en)?"):
        return True
    about = f"{word.DILUTION}|{word.QUANTITY}|{word.CONCENTRATION}"
    is_known = factor_columns.are_known(words, f"{about}|{word.OF_A_NOTE}")
    return is_known and has_word(words, about) and has_word(words, word.OF_A_NOTE)


def _with_files(sheet: Sheet, is_run: Callable[[str], bool]) -> Sheet:
    """Find the column that names the runs: by its header, or else because it holds their names."""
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


def _with_times(sheet: Sheet) -> Sheet:
    """Find the time of injection, which may be in one column, or as date and hour in two."""
    columns = sheet.columns.get("injected", [])
    if not columns:
        dates, clocks = [], []
        for column in (*sheet.free_columns(), *sheet.columns.get("time", [])):
            words, first = words_of(sheet.header[column]), "".join(sheet.cells(column)[:1])
            if words and all(re.fullmatch(_WHEN, one) for one in words):
                if re.search(r"\d{4}|\d[./ -]+\w+[./ ,-]+\d", re.sub(r"\d+:[\d:.]+", "", first)):
                    dates.append(column)
                elif has_clock(first):
                    clocks.append(column)
        whole = [column for column in dates if has_clock(sheet.cells(column)[0])]
        columns = whole[:1] or (dates[:1] + clocks[:1] if dates and clocks else [])
        sheet = sheet.without(*columns).with_columns(injected=columns)
    day_first = is_day_first(row.text("injected") for row in sheet.rows())
    return sheet.if_readable("injected", partial(parse_time, day_first=day_first))


def _with_time_points(sheet: Sheet) -> Sheet:
    """Times that the samples of groups share are those of a study, and must never be pooled.

    So that column is kept, and a cell that cannot be read marks its sample.
    """
    times = [row.text("time") for row in sheet.rows() if row.text("group") and row.text("time")]
    if len(set(times)) < len(times):
        return sheet
    return sheet.if_readable("time", parse_measure)


def _with_doubts_of_replicates(sheet: Sheet, sample_names: Sequence[int]) -> Sheet:
    """Say where runs are pooled in a group, though the sheet hints that they differ or belong together."""
    rows = [row for row in sheet.rows() if row.text("group")]
    days = {(row.text("group"), row.text("day")) for row in rows if row.text("day")}
    if "time" not in sheet.columns and len(days) > len({group for group, _ in days}):
        remark = f"a group's runs of each '{sheet.title('day')}' are pooled"
        sheet = sheet.remarking(f"{remark}; if those are time points, head the column Time")
    if sheet.columns.keys() & {"specimen", "repeat_of"}:
        return sheet
    for column in sample_names:
        named = sheet.with_columns(specimen=[column]).rows()
        keys = [
            (row.text("group"), row.text("time"), row.text("specimen"))
            for row in named
            if row.text("group") and row.text("specimen") not in ("", row.text("group"))
        ]
        if len(set(keys)) < len(keys):
            remark = f"runs with the same '{sheet.header[column]}' count as separate specimens"
            sheet = sheet.remarking(f"{remark}; if they are replicates, head the column Specimen")
    return sheet


def _with_types(sheet: Sheet) -> Sheet:
    """Find a column of run types under another header, such as Class or Role, by its cells."""
    for column in sheet.free_columns() if "type" not in sheet.columns else ():
        if has_word(words_of(sheet.header[column]), "type|kind|role|class|category|function"):
            with suppress(ValueError):
                if {"standard", "sample"} <= set(map(parse_sample_type, sheet.cells(column))):
                    return sheet.with_columns(type=[column])
    return sheet


def _with_types_of_controls(sheet: Sheet) -> Sheet:
    """A LIMS may call every run a sample, and say in a column QC Type which are controls."""
    for column in sheet.free_columns() if "type" in sheet.columns else ():
        says = partial(has_word, words_of(sheet.header[column]))
        if not says("type|typ|kind|role|code|category|function"):
            continue
        samples = rows_of_type(sheet, "sample")
        if says("qc|qa|quality"):
            named = {row.line: row.cell(column) for row in sheet.rows()}
            if any(_type_of(named[row.line]) is None for row in samples):
                sheet = sheet.with_unclear(column, "it may mark controls, in words not understood")
                continue
            types = {line: t for line, t in named.items() if _type_of(t) not in (None, "sample")}
            sheet = sheet.with_cells("type", types).without(column)
        elif any(_type_of(row.cell(column)) in _SURELY_CONTROLS for row in samples):
            sheet = sheet.with_unclear(column, "it marks a control that is a sample by its type")
    return sheet


def _type_of(text: str) -> SampleType | None:
    if re.fullmatch("(?i)n|no|normal|regular|reg|routine|original|trg", text):
        return "sample"
    with suppress(ValueError):
        return parse_sample_type(text)
    return None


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
            if is_plain or (len(set(cells)) < len(cells) and not numbers_in(cells)):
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


def _by_its_words(sheet: Sheet, column: int) -> Sheet:
    """Decide what a column means from the words in its header, and from its cells."""
    header = sheet.header[column]
    bare, unit = split_header(header)
    if not unit and is_mass_or_volume(first := bare.partition(" ")[0]):  # as in "mg tissue"
        bare, unit = bare.removeprefix(first), normal_unit(first)
    words = [one for one in words_of(bare) if not one.isdecimal()]
    values = set(numbers_in(sheet.cells(column)))
    says = partial(has_word, words)
    if says(word.OF_THE_INSTRUMENT) and says(f"{word.MULTIPLIER}|gain|emv|voltage"):
        return factor_columns.as_setting(sheet, column)
    if says(f"{word.DILUTION}|{word.MULTIPLIER}"):
        if says("by|solvent|diluent|buffer|method") and not values:
            return factor_columns.as_note(sheet, column)
        return factor_columns.as_dilution(sheet, column, words, unit)
    if not values - {0}:
        if not says(f"{word.QUANTITY}|{word.CONCENTRATION}"):
            return sheet
        if not factor_columns.has_odd_numbers(sheet, column):
            return sheet.without(column)
    if _is_a_setting(words, unit):
        return factor_columns.as_setting(sheet, column)
    if says(f"{word.INTERNAL_STANDARD}|{word.INJECTION}") and len(words) > 1:
        return sheet
    if says(word.CONCENTRATION) and says("factor|faktor|fold|ratio"):
        if values == {1}:
            return sheet.without(column)
        return sheet.with_unclear(column, factor_columns.MAY_SCALE)
    per_volume = is_concentration_unit(unit or bare) and (says(word.AMOUNT) or not unit)
    of_standards = says(word.STANDARD) and (says(word.AMOUNT) or bool(unit))
    if says(f"{word.CONCENTRATION}|{word.EXPECTED}") or per_volume or of_standards:
        header_words = [] if is_concentration_unit(bare) else words
        return concentration_columns.as_concentration(sheet, column, header_words)
    if says(word.QUANTITY) or (unit and "/" not in unit and says(word.MATERIAL)):
        return factor_columns.as_amount(sheet, column, words, unit)
    if not says(word.OF_THE_STUDY):
        if says(word.OTHER_FACTORS) and values != {1}:
            return sheet.with_unclear(column, factor_columns.MAY_SCALE)
        of_samples = numbers_in([row.cell(column) for row in rows_of_type(sheet, "sample")])
        is_prepared = not says(f"{word.OF_A_SUBJECT}|{word.OF_THE_STORE}|{word.OF_A_RESULT}")
        if is_mass_or_volume(unit or bare) and any(of_samples) and (is_prepared or says("final")):
            return sheet.with_unclear(column, factor_columns.MAY_SCALE)
    if "concentration" in sheet.columns and _only_standards_have(sheet, column):
        return sheet.with_unclear(column, "it may hold concentrations, but it names no target")
    return sheet


def _is_a_setting(words: list[str], unit: str) -> bool:
    """Whether a header is that of the internal standard's amount, or of how much was injected."""
    says = partial(has_word, words)
    if says("split") and factor_columns.are_known(words, f"split|flow|{word.INJECTION}"):
        return True
    if not says(f"{word.INTERNAL_STANDARD}|{word.INJECTION}"):
        return False
    if len(words) > 1 and says(f"{word.QUANTITY}|{word.CONCENTRATION}|{word.OTHER_FACTORS}"):
        return True
    if says(word.INJECTION):
        return is_mass_or_volume(unit)
    added = f"{word.INTERNAL_STANDARD}|{word.STANDARD}|added|spiked?|mix|solution"
    return factor_columns.are_known(words, added)


def _only_standards_have(sheet: Sheet, column: int) -> bool:
    standards, samples = rows_of_type(sheet, "standard"), rows_of_type(sheet, "sample")
    if not samples and has_word(words_of(sheet.header[column]), word.BOOKKEEPING):
        return False
    in_standards = numbers_in([row.cell(column) for row in standards])
    return bool(in_standards) and not numbers_in([row.cell(column) for row in samples])


def _with_levels(sheet: Sheet, known: Collection[str]) -> Sheet:
    """Decide whether a Level column names the levels, as usual, or holds concentrations."""
    levels, title = sheet.columns.get("level"), sheet.title("level")
    texts = {row.name("level") for row in sheet.rows()} - {""}
    named = any(level_among(text, known) or level_of_its_type(text, "qc", known) for text in texts)
    stated = any(meaning.startswith((TARGET, "concentration")) for meaning in sheet.columns)
    if not levels or not texts or named or stated:
        return sheet
    counting = all(t.isdecimal() and int(t[:9]) <= len(texts) + _SKIPPED_LEVELS for t in texts)
    if counting or len(numbers_in(list(texts))) < len(texts):
        advice = f"add a Concentration column or a table of levels, or map concentration={title}"
        if known:
            return sheet.doubting(f"'{title}' names none of the levels {listed(list(known), 20)}")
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
        return re.sub(r"[\s_#()\"'-]|(?<!\d)\.", "", name.casefold())

    def number(name: str) -> str:
        return re.sub(rf"^{LEVEL_PREFIX}0*(\d+){LEVEL_SUFFIX}$", r"\2", spelling(name))

    for key in (str.casefold, spelling, number):
        if len(found := [level for level in levels if key(level) == key(text)]) == 1:
            return found[0]
    bare, unit = split_header(text)
    found = [
        level
        for level in levels
        for name, its_unit in [split_header(level)]
        if spelling(name) == spelling(bare) and (unit == its_unit or "" in (unit, its_unit))
    ]
    return found[0] if len(found) == 1 else ""


def level_of_its_type(text: str, kind: SampleType, levels: Collection[str]) -> str:
    """The level that is named by a control's type together with this text; empty if there is none.

    >>> [level_of_its_type(text, "qc", ["Cal 1", "QC 1", "Mid QC"]) for text in ("1", "mid", "2")]
    ['QC 1', 'Mid QC', '']
    """
    if not text or kind not in JUDGED:
        return ""
    return level_among(f"{kind} {text}", levels) or level_among(f"{text} {kind}", levels)
