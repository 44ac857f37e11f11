"""A cell that lists ions, perhaps as a range, or with a ratio or a mark after each."""

import re
from typing import NamedTuple

from simat_gui.core.formats.numbers import parse_ions, parse_number

_LONGEST_RANGE = 50  # as many atoms as can be labelled
_LARGEST_FRACTION = 2.0  # ratios up to this, without a per-cent sign, are fractions
_RANGE = re.compile(
    r"(?<![\d.,-])(\d+)(\.0+)? ?(-|\u2013|\.\.\.?|\u2026|to) ?(\d+)(?:\.0+)?(?![\d.-])"
)
_MARKED = re.compile(r"([\d.]+) ?(?:[(\[]([^()\[\]]*)[)\]]|\*)")
_QUANTIFIER_MARK = re.compile(r"(?i)q|t|quant?\w*|target")
_QUALIFIER_MARK = re.compile(r"(?i)(qual\w*|c|conf\w*|ref\w*) ?\d?")


class ListedIon(NamedTuple):
    mz: float
    ratio_pct: float | None = None
    is_quantifier: bool = False


def dash_parts_ions(cells: list[str]) -> bool:
    """Whether a column writes 66-74 for two ions, as Shimadzu does, and not for a range."""
    for cell in cells:
        for chain in re.findall(r"[\d.]+(?: ?- ?[\d.]+)+", cell):
            first, *rest = chain.replace(" ", "").split("-")
            if len(rest) > 1 or "." in chain or not 0 < int(rest[0]) - int(first) <= _LONGEST_RANGE:
                return True
    return False


def parse_ion_list(text: str, dash_is_range: bool = True) -> list[ListedIon]:
    """Read the ions of one cell.
    >>> [ion.mz for ion in parse_ion_list("m/z 261-264")]
    [261.0, 262.0, 263.0, 264.0]
    >>> [ion[:2] for ion in parse_ion_list("127 (20 %), 102")]
    [(127.0, 20.0), (102.0, None)]
    """

    def spelled_out(found: re.Match[str]) -> str:
        first, last = int(found[1]), int(found[4])
        if not 0 < last - first <= _LONGEST_RANGE or (found[3] == "-" and not dash_is_range):
            return f"{first} {last}"
        return " ".join(map(str, range(first, last + 1)))

    text = _RANGE.sub(spelled_out, re.sub(r"(?i)m/z:?|\band\b|[&+]", " ", text))
    ions: list[ListedIon] = []
    end = 0
    for found in _MARKED.finditer(text):
        *before, mz = parse_ions(text[end : found.end(1)].strip(" ,;")) or [0.0]
        ions += map(ListedIon, before)
        ions += _marked(mz, found[2]) if mz else []
        end = found.end()
    ions += map(ListedIon, parse_ions(text[end:].strip(" ,;")))
    ratios = [ion.ratio_pct for ion in ions if ion.ratio_pct]
    has_decimals = any("." in mark or "," in mark for _, mark in _MARKED.findall(text))
    if ratios and has_decimals and "%" not in text and max(ratios) <= _LARGEST_FRACTION:
        return [ion._replace(ratio_pct=ion.ratio_pct and 100 * ion.ratio_pct) for ion in ions]
    return ions


def _marked(mz: float, mark: str | None) -> list[ListedIon]:
    """Interpret what follows an ion in brackets. A `mark` of None stands for a star."""
    if mark is None or _QUANTIFIER_MARK.fullmatch(mark := mark.strip()):
        return [ListedIon(mz, is_quantifier=True)]
    if _QUALIFIER_MARK.fullmatch(mark):
        return [ListedIon(mz)]
    if "%" not in mark and re.search(r"\d(?:[,;/] ?| )\d\d", mark):  # "128 (127, 102)"
        return [ListedIon(mz, is_quantifier=True), *map(ListedIon, parse_ions(mark))]
    if (ratio := parse_number(mark.rstrip("% "))) is not None and ratio < 0:
        raise ValueError(f"the ratio '{mark}' is negative")
    return [ListedIon(mz, ratio or None)]
