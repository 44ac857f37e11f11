"""TargetSearch's tab-delimited library: Name, RI, Win_1, SEL_MASS, SPECTRUM."""

import csv
from collections.abc import Callable

from simat_gui.core.formats.libraries.records import Record, field_key, parse_spectrum
from simat_gui.core.formats.numbers import parse_ions

_MOST_TITLE_ROWS = 30


def _header(start: str) -> tuple[int, str, list[str]] | None:
    """The header's line number from 0, its delimiter and its keys. A title may stand above it."""
    for number, line in enumerate(start.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS]):
        for delimiter in "\t;,":
            keys = [field_key(cell.strip('" ')) for cell in line[:2000].split(delimiter)]
            if "name" in keys and {"spectrum", "selmass"} & set(keys):
                return number, delimiter, keys
    return None


def is_library(start: str) -> bool:
    return _header(start) is not None


def split_records(text: str) -> tuple[list[tuple[int, str]], Callable[[str], Record]]:
    above, delimiter, keys = _header(text[:20_000]) or (0, "\t", [])
    lines = enumerate(text.split("\n")[above + 1 :], above + 2)

    def parse(line: str) -> Record:
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]
        except csv.Error as error:
            raise ValueError(str(error)) from error
        if any(cells[len(keys) :]):
            raise ValueError("it has more cells than the header")
        fields = dict(zip(keys, cells, strict=False))
        # Without a spectrum, the selective masses are all that is known.
        peaks = fields.get("spectrum") or " ".join(
            f"{mz} 1" for mz in parse_ions(fields.get("selmass", ""))
        )
        return Record(fields.get("name", ""), fields, parse_spectrum(peaks))

    return [(number, line) for number, line in lines if line.strip(f" {delimiter}")], parse
