"""Compounds, and libraries of them."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from simat_gui.core.model.spectrum import Spectrum

_GREEK = str.maketrans(
    {"\u03b1": "alpha", "\u03b2": "beta", "\u03b3": "gamma", "\u03b4": "delta", "\u03b5": "epsilon"}
)
_PUNCTUATION = re.compile(r"[\W_]+")


def name_key(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).casefold().translate(_GREEK)
    return _PUNCTUATION.sub("", name).lower()


@dataclass(frozen=True)
class Compound:
    name: str
    spectrum: Spectrum
    rt_min: float | None = None
    ri: float | None = None
    cas: str = ""
    formula: str = ""
    synonyms: tuple[str, ...] = ()
    quantifier_mz: float | None = None
    comment: str = ""
    source: str = ""  # the name of the file it came from
    accession: str = ""
    selective_mz: tuple[float, ...] = ()  # ions that the library says tell it from its neighbours
    ri_window: float | None = None  # how far from its RI the library says to search

    @property
    def is_ion_list(self) -> bool:
        """A record this short lists the ions to monitor, not a spectrum to choose from."""
        return len(self.spectrum.mz) <= 6

    @property
    def simulated(self) -> bool:
        return self.comment.startswith("SIMULATED")


@dataclass(frozen=True)
class Library:
    """The records of any number of files. Duplicates are kept, and can be listed."""

    compounds: tuple[Compound, ...] = ()

    @cached_property
    def rows_by_name(self) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, compound in enumerate(self.compounds):
            rows[name_key(compound.name)].append(row)
        return dict(rows)

    @cached_property
    def duplicate_rows(self) -> frozenset[int]:
        return frozenset(r for rows in self.rows_by_name.values() if len(rows) > 1 for r in rows)

    @cached_property
    def simulated(self) -> bool:
        return any(compound.simulated for compound in self.compounds)
