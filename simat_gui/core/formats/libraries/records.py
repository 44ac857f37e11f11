"""What the library formats share: from a record's fields and peaks to a compound."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from simat_gui.core.formats.hints import Hints
from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_ions, parse_retention
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import MAX_MZ, Spectrum
from simat_gui.core.support.messages import InputError, Note, Report, located

MAX_RECORDS = 1_000_000
_MOST_NOTES = 20  # of one kind, for one file
_ANNOTATION = re.compile(r'"[^"\n]*"')
# MS-DIAL and MoNA put a bare word after a pair, one pair a line.
_BARE_ANNOTATION = re.compile(r"(?m)^([ \t]*[\d.]+[ \t]+[\d.eE+]+)[ \t]+[A-Za-z?\[].*$")
_COMMA_IN_NUMBER, _THOUSANDS = re.compile(r"\d,\d"), re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_SEPARATORS = bytes.maketrans(b"();:,[]{}", b" " * 9)
_NOT_IN_KEYS = str.maketrans("", "", " \t_#-$()[]")
_CAS = re.compile(r"\d{2,7}-\d\d-\d|\d{5,10}")
_SECONDS_KEYS = "rtinseconds", "rts", "rtsec", "retentiontimes", "retentiontimesec"
_TIME_UNITS = ("", *"s sec secs second seconds m min mins minute minutes".split())
_MINUTES_KEYS = "rtmin", "retentiontimemin", "rtinminutes"
_INDEX_KEYS = (
    *"ri retentionindex retentionindices kovats kovatsrti kovatsri kovatsindex".split(),
    *"kovatsretentionindex semistdnp risemistdnp stdnp".split(),
)
# MoNA and NIST keep fields in the comment: "retention index=1234", SemiStdNP=1234/5/20, |RI:1234|.
_IN_COMMENT = re.compile(
    r"(?i)(?<![\w-])((?:kovats )?retention[ _](?:time|index)|ri|rt|semistdnp|stdnp)"
    r"[=:] ?(\d[\d.]{0,20}(?: ?(?:min(?:utes)?|sec(?:onds)?|s)\b)?)(?![\d,]\d)"
)
_REMARK_AFTER_NUMBER = re.compile(r" ?[(\[;]|, ")


@dataclass
class Record:
    """A library record as its file has it. The keys of `fields` are made by `field_key`."""

    name: str
    fields: dict[str, str]
    spectrum: Spectrum
    synonyms: list[str] = field(default_factory=list)

    def first(self, *keys: str) -> str:
        for key in keys:
            if value := self.fields.get(key):
                return value
        return ""


@lru_cache(maxsize=500)
def field_key(text: str) -> str:
    return text.lower().translate(_NOT_IN_KEYS)


def parse_spectrum(text: str, stated_count: str = "") -> Spectrum:
    """Pairs of m/z and intensity, however they are bracketed, parted or annotated."""
    if '"' in text:
        text = _ANNOTATION.sub("", text)
    if "," in text and _COMMA_IN_NUMBER.search(text):
        text = _with_decimal_points(text, stated_count)
    try:
        values = _numbers(text)
    except ValueError as error:
        if (bare := _BARE_ANNOTATION.sub(r"\1", text)) != text:
            return parse_spectrum(bare, stated_count)
        raise ValueError(
            f"{str(error).rpartition(': ')[2][:40]} in the peak list is not a number"
        ) from error
    if not len(values) or len(values) % 2:
        raise ValueError("the peak list must be pairs of m/z and intensity")
    return checked_spectrum(values[::2], values[1::2])


def _with_decimal_points(text: str, stated_count: str) -> str:
    """Replace decimal commas by points. Commas between m/z and intensity, as in "41,57", stay."""
    words = re.sub(r"[();:\[\]{}]|,(?=\s|$)", " ", _BARE_ANNOTATION.sub(r"\1", text)).split()
    in_pairs = stated_count.lstrip("0") == str(len(words) // 2)
    if any(word.count(",") > 1 for word in words) and not in_pairs:
        return text
    if all("," in word for word in words) and not in_pairs and "\t" not in text:
        return text
    with_commas = [word for word in words if "," in word]
    if "," not in "".join(words[::2]) and all(map(_THOUSANDS.fullmatch, with_commas)):
        raise ValueError(f"the comma in '{with_commas[0]}' could mark thousands or decimals")
    return " ".join(words).replace(",", ".")


def _numbers(text: str) -> np.ndarray:
    spaced = text.encode().translate(_SEPARATORS)
    if not spaced.translate(None, b"0123456789 \t\n"):  # whole numbers are read much faster
        whole = np.fromstring(spaced, np.int64, sep=" ")
        if len(whole) and _extremes(whole)[1] < 1e18:
            return whole
    return np.array(list(map(float, spaced.decode().split())))


def _extremes(values: np.ndarray) -> tuple[float, float]:
    """The lowest and highest value. On a short array this is five times as fast as min and max."""
    return values.item(values.argmin()), values.item(values.argmax())


def checked_spectrum(mz: np.ndarray, intensity: np.ndarray) -> Spectrum:
    (lightest, heaviest), (weakest, strongest) = _extremes(mz), _extremes(intensity)
    if not (0 < lightest <= heaviest <= MAX_MZ and weakest >= 0 and 0 < strongest < 1e30):
        raise ValueError(f"m/z must be 1 to {MAX_MZ}, and intensities positive")
    return Spectrum(mz.astype(np.float32), intensity.astype(np.float32))


def split_at(start: re.Pattern[str], text: str) -> list[tuple[int, str]]:
    """Split a file at each match of `start`, into each record's line number and text.

    The pattern must begin with a line end.
    """
    # One call of `re.split` on a large library would block the window's thread.
    text, records, line, counted_to = "\n" + text, [], 0, 0
    for found, following in pairwise(chain(start.finditer(text), [None])):
        if found is not None:
            line += text.count("\n", counted_to, found.end())
            counted_to = found.end()
            records.append((line, text[counted_to : following and following.start()]))
    return records


def compounds_of(
    texts: Sequence[tuple[int, str]],
    parse: Callable[[str], Record],
    path: Path,
    report: Report,
    hints: Hints,
) -> list[Compound]:
    """Parse the records, each a line number and a text. A bad one gets a note, and is left out."""
    if len(texts) > MAX_RECORDS:
        raise InputError(path, f"has {len(texts):,} records; the limit is {MAX_RECORDS:,}")
    source = path.name
    compounds: list[Compound] = []
    unitless: list[int] = []
    refused: list[tuple[str, str]] = []
    miscounted: list[tuple[str, str]] = []
    for number, (line, text) in enumerate(texts):
        if number % 500 == 0:
            report.progress(number, len(texts), f"Reading {source}")
        try:
            compound, has_unit = _compound(record := parse(text), source)
        except ValueError as error:
            name = text.partition("\n")[0].partition("\t")[0].strip()[:80]
            refused.append((f"record '{name}' is left out: {error}", f"line {line}"))
            continue
        stated, count = record.first("numpeaks", "npoints"), len(compound.spectrum.mz)
        if stated.isdecimal() and stated.lstrip("0") != str(count):
            remark = f"'{compound.name}' states {stated} peaks, and lists {count}."
            if number == len(texts) - 1 and len(stated) < 9 and count < int(stated):
                remark += " The file may be cut short."
            miscounted.append((remark, f"line {line}"))
        if compound.rt_min is not None and not has_unit:
            unitless.append(len(compounds))
        compounds.append(compound)
    if not compounds:
        raise InputError(path, *(refused[0] if refused else ["holds no records"]))
    for remarks, skipped in ((refused, True), (miscounted, False)):
        more = []
        if len(remarks) > _MOST_NOTES:
            more.append((f"and {len(remarks) - _MOST_NOTES:,} more like these", ""))
        report.notes += [
            Note(located(path, *remark), skipped) for remark in remarks[:_MOST_NOTES] + more
        ]
    if hints.are_seconds([compounds[n].rt_min or 0.0 for n in unitless], path, "RT", report.notes):
        for n in unitless:
            compounds[n] = replace(compounds[n], rt_min=(compounds[n].rt_min or 0.0) / 60)
    if late := next((c for c in compounds if (c.rt_min or 0) > MAX_RT_MIN), None):
        raise InputError(
            path,
            f"its RT is later than {MAX_RT_MIN} min, which is the limit",
            f"record '{late.name}'",
        )
    return compounds


def _compound(record: Record, source: str) -> tuple[Compound, bool]:
    """The compound, and whether its time came with a unit."""
    if not record.name:
        raise ValueError("it has no name")
    comment = record.first("comment", "comments")
    has_time = record.first("rt", "retentiontime", *_MINUTES_KEYS, *_SECONDS_KEYS)
    has_index = record.first(*_INDEX_KEYS)
    if not (has_time and has_index):  # take what is missing from the comment
        for label, value in _IN_COMMENT.findall(comment):
            key = field_key(label)
            is_known = has_index if key in _INDEX_KEYS else has_time
            if not is_known:
                record.fields.setdefault(key, value.rstrip("."))
    rt, unit = _number_and_unit(
        record.first("rt", "retentiontime", *_MINUTES_KEYS, *_SECONDS_KEYS), "RT"
    )
    if not record.first("rt", "retentiontime"):
        unit = "s" if record.first(*_SECONDS_KEYS) else "m"
    cas = _CAS.fullmatch(record.first("casno", "cas", "casregistryno").partition(";")[0].strip())
    selective = _masses(record.first("selmass", "mstselmass"))
    quantifier = _masses(record.first("quantifier", "quantmass", "quantion"))
    compound = Compound(
        name=record.name,
        spectrum=record.spectrum,
        rt_min=rt / 60 if rt and unit == "s" else rt,
        ri=_index(record.first(*_INDEX_KEYS)),
        cas=cas[0] if cas else "",
        formula=record.first("form", "formula", "molform"),
        synonyms=tuple(record.synonyms),
        quantifier_mz=quantifier[0] if quantifier else None,
        comment=comment,
        source=source,
        accession=record.first("accession"),
        selective_mz=selective,
        ri_window=_index(record.first("win1")),
    )
    return compound, bool(unit)


def _number_and_unit(text: str, what: str) -> tuple[float | None, str]:
    """A number and its unit: "m", "s" or none.

    Text without digits, such as "n/a", has no number.
    """
    if not text or not any(map(str.isdigit, text)):
        return None, ""
    text = _REMARK_AFTER_NUMBER.split(text, 1)[0] or text
    number = text.lower().rstrip("abcdefghijklmnopqrstuvwxyz. ")
    unit = text[len(number) :].lower().strip(". ")
    known = unit in _TIME_UNITS
    try:
        return parse_retention(number if known else text, is_index=what == "RI"), unit[:1]
    except ValueError as error:
        raise ValueError(f"{what}: {error}") from error


def _index(text: str) -> float | None:
    if "=" in text:  # NIST lists its columns as SemiStdNP=index/deviation/count
        found = re.search(r"(?i)semistdnp=([\d.]+)", text) or re.search(r"(?i)stdnp=([\d.]+)", text)
        text = found[1] if found else ""
    return _number_and_unit(text, "RI")[0]


def _masses(text: str) -> tuple[float, ...]:
    return tuple(parse_ions(text)) if text[:1].isdigit() and text.strip("0.") else ()
