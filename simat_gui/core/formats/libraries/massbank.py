"""MassBank records, one or several to a file."""

import re

from simat_gui.core.formats.libraries.records import Record, field_key, parse_spectrum, split_at

_START = re.compile(r"\nACCESSION:")
_SUBTAGGED = ("AC$CHROMATOGRAPHY", "CH$LINK")
_KEYS = {"CH$FORMULA": "formula", "PK$NUM_PEAK": "numpeaks", "COMMENT": "comment"}


def split_records(text: str) -> list[tuple[int, str]]:
    return split_at(_START, text)


def parse_record(text: str) -> Record:
    head, found, peaks = text.partition("\nPK$PEAK:")
    peaks, closed, _ = peaks.partition("\n//")
    if not found or not closed:
        raise ValueError("it has no PK$PEAK list ending in //, and may be cut short")
    accession, *lines = head.split("\n")
    fields, names, title = {"accession": accession.strip()}, [], ""
    derivative = ""
    for line in lines:
        tag, _, value = (part.strip() for part in line.partition(":"))
        if tag == "CH$NAME":
            names.append(value)
        elif tag == "RECORD_TITLE":
            title = value.partition(";")[0].strip()
        elif tag == "MS$FOCUSED_ION" and value.startswith("DERIVATIVE_TYPE"):
            derivative = value.removeprefix("DERIVATIVE_TYPE").strip()
        elif tag in _SUBTAGGED:
            subtag, _, value = value.partition(" ")
            fields.setdefault(field_key(subtag), value.strip())
        elif tag in _KEYS:
            fields.setdefault(_KEYS[tag], value)
    rows = [line.split() for line in peaks.split("\n")[1:] if line.strip()]
    if any(len(row) < 2 for row in rows):
        raise ValueError("a peak has no intensity")
    name = title or next(iter(names), "")
    if derivative[:1].isdigit():  # "n TMS" does not say which derivative it is
        names.append(f"{name} {derivative}")
    spectrum = parse_spectrum(" ".join(word for row in rows for word in row[:2]))
    return Record(name, fields, spectrum, [other for other in names if other != name])
