"""Spectral libraries in AMDIS's MSL and NIST's MSP text formats."""

import re
from collections.abc import Iterable
from pathlib import Path

from simat_gui.core.formats.libraries.records import Record, field_key, parse_spectrum, split_at
from simat_gui.core.formats.writing import write_bytes
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum

RECORD_START = re.compile(r"\n[ \t]*(?i:name|compound_?name)[ \t]*:")
_OTHER_START = re.compile(
    r"\n\n[ \t]{0,8}(?!(?i:name|compound_?name)[ \t]*:)[A-Za-z][\w $#/-]{0,40}:"
)
# MassBank's keys. The value of the first two starts with the real key.
_SUBTAGGED = "acchromatography", "chlink"
_MASSBANK_KEYS = {"chname": "synon", "chformula": "formula", "pknumpeak": "numpeaks"}
_MASSBANK_PEAKS = re.compile(r"\nPK\$PEAK:.*")
_GOLM_NAMES = "mstn", "metbn"
_PEAKS_START = re.compile(r"\n[ \t]*[(\d]")
_COUNT_LINE = re.compile(r"\n[ \t]*(?i:num[ _]*peaks)[ \t]*:.*")
_REMARK = re.compile(r"(?m)^[ \t]*#.*")


def split_records(text: str) -> list[tuple[int, str]]:
    if _OTHER_START.search("\n\n" + text):
        text = "\n\n".join(map(_name_first, text.split("\n\n")))
    return split_at(RECORD_START, text)


def lists_peaks(text: str) -> bool:
    return bool(_COUNT_LINE.search(text))


def named_by_massbank_keys(text: str) -> str:
    """Records whose only name is under one of MassBank's keys get a Name."""
    blocks = []
    for block in text.split("\n\n"):
        name = re.search(r"(?m)^CH\$NAME:(.*)", block) or re.search(
            r"(?m)^RECORD_TITLE:([^;\n]*)", block
        )
        blocks.append(f"Name:{name[1]}\n{block.strip()}" if name else block)
    return "\n\n".join(blocks)


def _name_first(block: str) -> str:
    """Move a record's Name to the top, because matchms writes the fields in any order."""
    lines = block.split("\n")
    named = [n for n, line in enumerate(lines) if RECORD_START.match("\n" + line)]
    if len(named) == 1:
        lines.insert(0, lines.pop(named[0]))
    return "\n".join(lines)


def parse_record(text: str) -> Record:
    if "PK$PEAK:" in text and (title := _MASSBANK_PEAKS.search(text)):
        rows = text[title.end() :].partition("\n//")[0].split("\n")
        pairs = "\n".join(" ".join(row.split()[:2]) for row in rows)  # the third is relative
        text = re.sub(r"\nPK\$ANNOTATION:.*(\n +.*)*", "", text[: title.start()]) + pairs
    elif "\n//" in text:
        text = text.partition("\n//")[0]
    count_line = _COUNT_LINE.search(text)
    peaks = _PEAKS_START.search(text, count_line.end() if count_line else 0)
    if peaks is None:
        raise ValueError("it has no peaks")
    name, *lines = text[: peaks.start()].split("\n")
    fields: dict[str, str] = {}
    synonyms = []
    for line in lines:
        key, _, value = line.partition(":")
        key, value = field_key(key), value.strip()
        key = _MASSBANK_KEYS.get(key, key)
        if key in ("synon", "synonym"):
            if ": " not in value:
                synonyms.append(value)
                continue
            key, _, value = value.partition(": ")  # Golm keeps its own fields in synonyms
            key = field_key(key)
            if key in _GOLM_NAMES:
                synonyms.append(value)
        elif key in _SUBTAGGED:
            subtag, _, value = value.partition(" ")
            key, value = field_key(subtag), value.strip()
        fields.setdefault(key, value)
    pairs = text[peaks.start() :]
    return Record(
        name.strip(),
        fields,
        parse_spectrum(
            _REMARK.sub("", pairs) if "#" in pairs else pairs, fields.get("numpeaks", "")
        ),
        synonyms,
    )


def peak_pairs(spectrum: Spectrum) -> list[tuple[str, str]]:
    pairs = zip(spectrum.mz.tolist(), spectrum.intensity.tolist(), strict=True)
    return [(f"{mz:.7g}", f"{height:.8g}") for mz, height in pairs]


def write_library(path: str | Path, compounds: Iterable[Compound]) -> None:
    """Write MSP if the name ends in .msp, and MSL otherwise."""
    path = Path(path)
    msp = path.suffix.lower() == ".msp"
    write_bytes(path, "".join(_record(compound, msp) for compound in compounds).encode())


def _record(compound: Compound, msp: bool) -> str:
    pairs = peak_pairs(compound.spectrum)
    fields: list[tuple[str, str, str | float | None]] = [
        ("NAME", "Name", compound.name),
        *(("SYNON", "Synon", synonym) for synonym in compound.synonyms),
        ("FORM", "Formula", compound.formula),
        ("CASNO", "CAS#", compound.cas),
        ("RI", "RetentionIndex", compound.ri),
        ("RT", "RetentionTime", compound.rt_min),
        ("QUANTIFIER", "QuantMass", compound.quantifier_mz),
        ("ACCESSION", "Accession", compound.accession),
        ("SEL_MASS", "Sel_mass", " ".join(map(str, compound.selective_mz))),
        ("WIN_1", "Win_1", compound.ri_window),
        ("COMMENT", "Comments", compound.comment),
        ("NUM PEAKS", "Num Peaks", len(pairs)),
    ]
    lines = [
        f"{msp_key if msp else msl_key}: {' '.join(str(value).split())}"
        for msl_key, msp_key, value in fields
        if value
    ]
    peaks = [f"{mz} {height};" if msp else f"({mz:>4} {height:>4})" for mz, height in pairs]
    lines += [" ".join(peaks[start : start + 5]) for start in range(0, len(peaks), 5)]
    return "\n".join(lines) + "\n\n"
