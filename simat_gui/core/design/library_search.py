"""Search a library by name, synonym, CAS number or retention range."""

import re

import numpy as np

from simat_gui.core.model.library.compound import Library, name_key
from simat_gui.core.support.arrays import Ints

_RANGE = re.compile(
    r"(?:^|(?<=\s))(?:(?P<axis>ri|rt)[\s:]*)?"
    r"(?P<low>\d+(?:\.\d+)?)\s*(?:-|\u2013|\.\.|to)\s*(?P<high>\d+(?:\.\d+)?)(?=\s|$)",
    re.IGNORECASE,
)


class LibraryIndex:
    """Built once for a library, so that each search takes milliseconds."""

    def __init__(self, library: Library) -> None:
        self.library = library
        compounds = library.compounds
        self._texts = [
            " ".join(map(name_key, (c.name, c.cas, c.formula, *c.synonyms))) for c in compounds
        ]
        self.rt_min = np.array([c.rt_min or np.nan for c in compounds], dtype=float)
        self.ri = np.array([c.ri or np.nan for c in compounds], dtype=float)
        self.duplicate = np.zeros(len(compounds), dtype=bool)
        self.duplicate[list(library.duplicate_rows)] = True

    def search(self, query: str, duplicates_only: bool = False) -> Ints:
        """The rows that hold every word, within any range: "1200-1300" or "RT 9.5-10"."""
        keep = self.duplicate.copy() if duplicates_only else np.ones_like(self.duplicate)
        for found in reversed(list(_RANGE.finditer(query))):
            low, high = float(found["low"]), float(found["high"])
            if low <= high:  # otherwise it is the start of a CAS number
                values = self.rt_min if (found["axis"] or "").lower() == "rt" else self.ri
                keep &= (values >= low) & (values <= high)
                query = query[: found.start()] + query[found.end() :]
        rows = np.flatnonzero(keep).tolist()
        texts = self._texts
        for word in filter(None, map(name_key, query.split())):
            rows = [row for row in rows if word in texts[row]]
        return np.array(rows, dtype=np.int64)
