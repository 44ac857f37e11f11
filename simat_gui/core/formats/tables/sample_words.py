"""The words in a sample sheet's cells: a run's type, and whether it had a tracer."""

import re
from contextlib import suppress
from functools import lru_cache

from simat_gui.core.formats.numbers import is_missing
from simat_gui.core.formats.tables.headers import has_word, words_of
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.model.runs.sample import SampleType

WEIGHED: tuple[SampleType, ...] = "sample", "duplicate", "matrix spike", "matrix spike duplicate"
_STANDARD = "(standard|std|stnd|cal|calib|calibration|calibrator|calibrant|kalibrierung|etalon)"
# Without spaces. As laboratories, and Agilent, Thermo, Shimadzu and Waters, spell them.
_TYPES: dict[SampleType, str] = {
    "sample": "(study|test|field|unknown|client|patient)?(samples?|sa?mpl?|spl|sam)|unknown|unkn?"
    "|unknownqaqc|unspiked(sample)?|fielddup(licate)?|patient"
    "|analyte|probe|echantillon|muestra|specimen|subject|plasma|serum|urine|tissue|s|u",
    "blank": "(matrix|method|reagent|procedural|procedure|process|proc|prep|extraction|lab|field"
    "|trip|equipment|cal|calibration|control|qc|std|sample|[mpre])?(blanks?|blk|blnk)|blindwert"
    "|blanco?|mb|pb|lrb|icb|ccb|b|matrix|zero(sample)?|neg(ative)?(control|ctrl)",
    "rinse": "(double|solvent|solv|instrument|system|[sdi])(blank|blk)|solvent|(solvent)?(rinse|wash)"
    "|tune(check)?",
    "standard": f"{_STANDARD}{{1,2}}s?(bracket|clear|update|level|point|curve|[irtml])?|ical|cs|level"
    "|(start|end)bracket",
    "qc": "(pooled|pool|[lmh]|lloq)?qcs?(sample|pool|pooled|check|std|standard)?"
    "|qualitycontrol(sample)?|(pos|positive)?(control|ctrl)(sample|sa?mpl?)?|pool(ed)?(sample)?"
    "|kontroll(e|probe)|validation|validate|responsecheck|systemsuitability|sst|[cs]rm"
    "|(certified|standard)?referencematerial",
    "ladder": "(alkane|ri)?ladder|alkanes?|ri(standard|std|mix)",
    "ccv": f"ccv|ccc?|ccal|continuingcal(ibration)?(verification|check)?"
    f"|(check|chk){_STANDARD}|{_STANDARD}(check|chk|verification)|check",
    "icv": "icv|initialcal(ibration)?verification|secondsource",
    "lcs": "lcsd?|lfb|lab(oratory)?control(sample|spike)?|blankspike|spikedblank",
    "matrix spike": "ms|matrixspike|lfm|spiked?(sample)?",
    "matrix spike duplicate": "msd|matrixspikedup(licate)?|lfmd",
    "duplicate": "(sample|lab|matrix)?dup(licate)?",
    "addition": "(std|standard)?addition",
    "mdl": "mdl(spike)?",
}
_RANK = r"\d+|low|lo|mid|med|medium|middle|high|hi"  # a number or rank after a type, as in "QC low"
_UNLABELLED = r"(un|non)label\w*|unlab|cold|natural|nat|none|no|not|non|without|false|light"
_LIGHT_ISOTOPE = re.compile(r"(?<!\d)(12 ?c|14 ?n|16 ?o|c-?12|n-?14)(?![a-z])")
_HEAVY_ISOTOPE = re.compile(r"(?<!\d)(13 ?c|15 ?n|18 ?o|2 ?h|c-?13|n-?15|d\d|deuter)")
_SUPERSCRIPTS = str.maketrans("\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2078", "1234568")


@lru_cache(maxsize=200)  # each column of a sheet asks for the type of each row
def parse_sample_type(text: str) -> SampleType:
    """Read a run's type, which may be abbreviated, numbered or ranked.

    >>> [parse_sample_type(text) for text in ("Std 3", "BLK", "QC low", "0:Unknown")]
    ['standard', 'blank', 'qc', 'sample']
    """
    if is_missing(text):
        return "sample"
    words = [word for word in words_of(text) if not re.fullmatch(_RANK, word)]
    spellings = ["".join(words)]
    if len(words) > 1 and len(words[-1]) == 1:  # lettered, as in "Std A"
        spellings.append("".join(words[:-1]))
    for spelling in spellings:
        for kind, pattern in _TYPES.items():
            # A numbered letter, such as S1, may be a standard as well as a sample.
            if re.fullmatch(pattern, spelling) and (len(spelling) > 1 or len(text.strip()) == 1):
                return kind
    raise ValueError(f"'{text}' must be one of {', '.join(_TYPES)}")


def rows_of_type(sheet: Sheet, *types: SampleType) -> list[Row]:
    rows = []
    for row in sheet.rows():
        with suppress(ValueError):  # reading the row reports the error
            if parse_sample_type(row.text("type")) in types:
                rows.append(row)
    return rows


def parse_prepared_again(text: str) -> bool:
    if is_missing(text) or text.lower() in ("no", "n", "false", "0", "nein"):
        return False
    if re.fullmatch(r"yes|y|true|1|x|ja|re-?(extract|prep)\w*", text.lower()):
        return True
    raise ValueError(f"'{text}' must be yes or no")


def says_only_control(text: str) -> bool:
    """Whether a type is just "control", which is a QC to vendors and untreated to biologists."""
    spelling = "".join(word for word in words_of(text) if not word.isdecimal())
    return bool(re.fullmatch("(pos|positive|neg|negative)?(control|ctrl)(sample)?", spelling))


def is_labelled(text: str) -> bool | None:
    """From a cell that says whether a run had a tracer, or which. None if it does not tell.

    >>> [is_labelled(text) for text in ("U-13C Gln + 12C-Glc", "12C-Glc", "no", "glucose")]
    [True, False, False, None]
    """
    lower, words = text.lower().translate(_SUPERSCRIPTS), words_of(text)
    if words[:1] in (["no"], ["without"]):
        return False
    if _HEAVY_ISOTOPE.search(lower):
        return True
    if has_word(words, _UNLABELLED) or _LIGHT_ISOTOPE.search(lower):
        return False
    if lower in ("n", "f", "0", "ul", "control", "ctrl"):
        return False
    if has_word(words, "yes|true|labell?ed|heavy|hot|tracer") or lower in ("y", "t", "1", "x", "+"):
        return True
    return None


def parse_unlabelled(text: str) -> bool:
    return is_labelled(text) is False
