"""TargetSearch's tab-delimited library: Name, RI, Win_1, SEL_MASS, SPECTRUM."""

from collections.abc import Callable

from simat_gui.core.formats.numbers import parse_ions
from simat_gui.core.formats.records import Record, field_key, parse_spectrum


def _cells(line: str) -> list[str]:
    return [cell.strip().strip('"').strip() for cell in line.split("\t")]


def is_library(start: str) -> bool:
    header = set(map(field_key, _cells(start.lstrip().partition("\n")[0])))
    return "name" in header and bool(header & {"spectrum", "selmass"})


def split_records(text: str) -> tuple[list[tuple[int, str]], Callable[[str], Record]]:
    (_, header), *rows = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    keys = list(map(field_key, _cells(header)))

    def parse(line: str) -> Record:
        fields = dict(zip(keys, _cells(line), strict=False))
        # Without a spectrum, the selective masses are all that is known.
        peaks = fields.get("spectrum") or " ".join(
            f"{mz} 1" for mz in parse_ions(fields.get("selmass", ""))
        )
        return Record(fields.get("name", ""), fields, parse_spectrum(peaks))

    return rows, parse
