"""Open spectral libraries by their content."""

import re
from pathlib import Path

from simat_gui.core.formats.files import MAX_LIBRARY_BYTES, folder_contents, read_bytes
from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.libraries import jcamp, massbank, msl, targetsearch_library
from simat_gui.core.formats.libraries.records import compounds_of
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.formats.text import decode_text, start_text
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.support.messages import InputError, Report

LIBRARY_SUFFIXES = (".msl", ".msp", ".jdx", ".dx", ".jcamp")
_MASSBANK = re.compile(r"(?m)^(RECORD_TITLE:|CH\$NAME:)")
_JCAMP = re.compile(r"(?mi)^[ \t]*##TITLE[ \t]*=")


def holds_records(start: str) -> bool:
    start = start[:20_000]
    return bool(
        _MASSBANK.search(start)
        or _JCAMP.search(start)
        or msl.RECORD_START.search("\n" + start)
        or targetsearch_library.is_library(start)
    )


def library_files(folder: Path) -> list[Path]:
    return [
        file
        for file in folder_contents(folder)
        if file.is_file()
        and (file.suffix.lower() in LIBRARY_SUFFIXES or holds_records(start_text(file)))
    ]


def read_compounds(path: Path, report: Report, hints: Hints = NO_HINTS) -> list[Compound]:
    """Read a library file, or a folder of them. Bad records get a note, and the rest are loaded."""
    if not path.is_dir():
        if cause := path.exists() and vendor_refusal(path):
            raise InputError(path, cause)
        text = decode_text(read_bytes(path, MAX_LIBRARY_BYTES), path, report.notes, hints.encoding)
        return parse_compounds(text, path, report, hints)
    compounds, failures, files = [], [], library_files(path)
    for done, file in enumerate(files):
        report.progress(done, len(files), f"Reading {path.name}")
        try:
            compounds += read_compounds(file, Report(report.notes), hints)
        except InputError as error:
            failures.append(error)
    if not compounds:
        raise failures[0] if failures else InputError(path, "holds no library records")
    for failure in failures:
        report.skip(str(failure))
    return compounds


def parse_compounds(
    text: str, path: Path, report: Report, hints: Hints = NO_HINTS
) -> list[Compound]:
    start = text[:20_000]
    if _MASSBANK.search(start) and not msl.RECORD_START.search("\n" + start):
        records, parse = massbank.split_records(text), massbank.parse_record
        if "\nPK$PEAK:" not in text and "\nPK$ANNOTATION:" not in text and msl.lists_peaks(start):
            records, parse = msl.split_records(msl.named_by_massbank_keys(text)), msl.parse_record
    elif _JCAMP.search(start):
        records, parse = jcamp.split_records(text), jcamp.parse_record
    elif targetsearch_library.is_library(start):
        records, parse = targetsearch_library.split_records(text)  # type: ignore[assignment]
    else:
        records, parse = msl.split_records(text), msl.parse_record
    if not records:
        raise InputError(
            path, "is not a library: it has no MSL, MSP, MassBank, JCAMP-DX or TargetSearch records"
        )
    return compounds_of(records, parse, path, report, hints.about("library"))
