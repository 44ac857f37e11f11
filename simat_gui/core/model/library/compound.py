"""Compounds, and libraries of them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.model.library.spectrum_table import SpectrumTable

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
    selective_mz: tuple[float, ...] = ()  # the library's choice of selective ions
    ri_window: float | None = None  # how far from its RI the library says to search

    @property
    def is_ion_list(self) -> bool:
        """Whether the record is so short that it lists ions to monitor, and is no full spectrum."""
        return len(self.spectrum.mz) <= 6

    @property
    def simulated(self) -> bool:
        return self.comment.startswith("SIMULATED")


class Columns:
    """Compounds in order of elution, with an array for each field that a search needs."""

    def __init__(self, compounds: Iterable[Compound]) -> None:
        given = list(compounds)
        ri = np.array([c.ri or np.nan for c in given], dtype=float)
        rt_min = np.array([c.rt_min or np.nan for c in given], dtype=float)
        order = np.lexsort((rt_min, ri))
        self.ri, self.rt_min = ri[order], rt_min[order]
        self.compounds = ordered = [given[row] for row in order.tolist()]
        self.names = np.array([c.name for c in ordered], dtype=object)
        self.key_hashes = np.array([hash(name_key(c.name)) for c in ordered], dtype=np.int64)
        self.cas_hashes = np.array([hash(c.cas) for c in ordered], dtype=np.int64)
        self.source_hashes = np.array([hash(c.source) for c in ordered], dtype=np.int64)
        self.spectra = SpectrumTable([c.spectrum for c in ordered])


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
    def columns(self) -> Columns:
        return Columns(self.compounds)

    @cached_property
    def duplicate_rows(self) -> frozenset[int]:
        return frozenset(r for rows in self.rows_by_name.values() if len(rows) > 1 for r in rows)

    @cached_property
    def simulated(self) -> bool:
        return any(compound.simulated for compound in self.compounds)
