"""Spectral libraries in AMDIS's MSL and NIST's MSP text formats."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from simat_gui.core.formats.files import MAX_LIBRARY_BYTES, decode_text, read_bytes, write_bytes
from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_ions, parse_retention
from simat_gui.core.formats.runs import folder_contents
from simat_gui.core.model.library import Compound
from simat_gui.core.model.messages import InputError, Note, Progress, located, no_progress
from simat_gui.core.model.spectrum import MAX_MZ, Spectrum

LIBRARY_SUFFIXES = (".msl", ".msp")
_RECORD_START = re.compile(r"\n[ \t]*(?i:name|compound_name)[ \t]*:")
_PEAKS_START = re.compile(r"\n[ \t]*[(\d]")
_COUNT_LINE = re.compile(r"\n[ \t]*(?i:num[ _]*peaks)[ \t]*:.*")
_ANNOTATION = re.compile(r'"[^"\n]*"')
_SEPARATORS = str.maketrans("();:,[]{}", " " * 9)
_NOT_IN_KEYS = str.maketrans("", "", " \t_#")
_CAS = re.compile(r"\d{2,7}-\d\d-\d|\d{5,10}")


def holds_records(text: str) -> bool:
    return bool(_RECORD_START.search("\n" + text))


def read_compounds(
    path: Path, notes: list[Note], progress: Progress = no_progress
) -> list[Compound]:
    """A library file, or a folder of them. A bad record is noted and the rest load."""
    if not path.is_dir():
        text = decode_text(read_bytes(path, MAX_LIBRARY_BYTES), path, notes)
        return parse_compounds(text, path, notes, progress)
    files = [file for file in folder_contents(path) if file.suffix.lower() in LIBRARY_SUFFIXES]
    if not files:
        raise InputError(path, "holds no .msl or .msp files")
    return [compound for file in files for compound in read_compounds(file, notes, progress)]


def parse_compounds(
    text: str, path: Path, notes: list[Note], progress: Progress = no_progress
) -> list[Compound]:
    preamble, *records = _RECORD_START.split("\n" + text)
    if not records:
        raise InputError(path, "is not an MSL or MSP library: no line starts with 'Name:'")
    compounds, refused, source = [], [], path.name
    line = preamble.count("\n") + 1
    for number, record in enumerate(records):
        if number % 500 == 0:
            progress(number, len(records), f"Reading {source}")
        try:
            compounds.append(_compound(record, source))
        except ValueError as error:
            name = record.partition("\n")[0].strip()
            refused.append((f"record '{name}' is left out: {error}", f"line {line}"))
        line += record.count("\n") + 1
    if not compounds:
        raise InputError(path, *refused[0])
    notes += [Note(located(path, *reason), skipped=True) for reason in refused]
    return compounds


def _compound(record: str, source: str) -> Compound:
    count_line = _COUNT_LINE.search(record)
    peaks = _PEAKS_START.search(record, count_line.end() if count_line else 0)
    if peaks is None:
        raise ValueError("it has no peaks")
    name, *lines = record[: peaks.start()].split("\n")
    if not name.strip():
        raise ValueError("it has no name")
    fields, synonyms = _fields(lines)
    spectrum = parse_spectrum(record[peaks.start() :])
    stated = fields.get("numpeaks", "")
    if stated.isdecimal() and int(stated) != len(spectrum.mz):
        raise ValueError(f"it states {stated} peaks but lists {len(spectrum.mz)}")
    rt_min = _retention(fields, ("rt", "retentiontime"), is_index=False)
    if rt_min is not None and rt_min > MAX_RT_MIN:
        raise ValueError(f"its RT of {rt_min:g} cannot be in minutes")
    cas = _CAS.fullmatch(_first(fields, "casno", "cas").partition(";")[0].strip())
    quantifier = _first(fields, "quantifier", "quantmass", "quantion", "mstselmass")
    return Compound(
        name=name.strip(),
        spectrum=spectrum,
        rt_min=rt_min,
        ri=_retention(fields, ("ri", "retentionindex"), is_index=True),
        cas=cas[0] if cas else "",
        formula=_first(fields, "form", "formula"),
        synonyms=tuple(synonyms),
        quantifier_mz=_stated_quantifier(quantifier),
        comment=_first(fields, "comment", "comments"),
        source=source,
    )


def _fields(lines: list[str]) -> tuple[dict[str, str], list[str]]:
    fields: dict[str, str] = {}
    synonyms = []
    for line in lines:
        key, _, value = line.partition(":")
        key, value = key.lower().translate(_NOT_IN_KEYS), value.strip()
        if key in ("synon", "synonym"):
            if ": " not in value:
                synonyms.append(value)
                continue
            key, _, value = value.partition(": ")  # Golm keeps its own fields in synonyms
            key = key.lower().translate(_NOT_IN_KEYS)
        fields.setdefault(key, value)
    return fields, synonyms


def _first(fields: dict[str, str], *keys: str) -> str:
    for key in keys:
        if value := fields.get(key):
            return value
    return ""


def _retention(fields: dict[str, str], keys: tuple[str, ...], is_index: bool) -> float | None:
    text = _first(fields, *keys).lower()
    if not any(map(str.isdigit, text)):
        return None
    if is_index and "=" in text:  # NIST lists columns as SemiStdNP=index/deviation/count
        found = re.search(r"semistdnp=([\d.]+)", text) or re.search(r"stdnp=([\d.]+)", text)
        text = found[1] if found else ""
    number = text.rstrip("abcdefghijklmnopqrstuvwxyz ")
    unit = text[len(number) :].strip()
    try:
        value = parse_retention(number if unit[:1] in "ms" else text, is_index=is_index)
    except ValueError as error:
        raise ValueError(f"{keys[0].upper()}: {error}") from error
    return value / 60 if value and unit.startswith("s") else value


def _stated_quantifier(text: str) -> float | None:
    if not text[:1].isdigit():
        return None
    ions = [] if text.strip("0.") == "" else parse_ions(text)
    return ions[0] if ions else None


def parse_spectrum(text: str) -> Spectrum:
    """Pairs of m/z and intensity, however they are bracketed or parted."""
    if '"' in text:
        text = _ANNOTATION.sub("", text)
    words = text.translate(_SEPARATORS).split()
    try:
        values = np.array(words, dtype=np.float64)
    except ValueError as error:
        word = str(error).rpartition(": ")[2][:40]
        raise ValueError(f"{word} in the peak list is not a number") from error
    if not len(values) or len(values) % 2:
        raise ValueError("the peak list must be pairs of m/z and intensity")
    mz, intensity = values[::2], values[1::2]
    if not (
        values.min() >= 0 and 0 < mz.min() <= mz.max() <= MAX_MZ and 0 < intensity.max() < 1e30
    ):
        raise ValueError(f"m/z must be 1 to {MAX_MZ}, and intensities positive")
    return Spectrum(mz.astype(np.float32), intensity.astype(np.float32))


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
        ("COMMENT", "Comments", compound.comment),
        ("NUM PEAKS", "Num Peaks", len(pairs)),
    ]
    lines = [f"{keys[msp]}: {' '.join(str(value).split())}" for *keys, value in fields if value]
    peaks = [f"{mz} {height};" if msp else f"({mz:>4} {height:>4})" for mz, height in pairs]
    lines += [" ".join(peaks[start : start + 5]) for start in range(0, len(peaks), 5)]
    return "\n".join(lines) + "\n\n"
