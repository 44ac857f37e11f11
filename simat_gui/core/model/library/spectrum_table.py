"""Many spectra in one table, so that a large library is searched without a loop over its records."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from simat_gui.core.model.library.spectrum import MAX_MZ, Spectrum, nominal_masses
from simat_gui.core.support.arrays import Floats, Ints
from simat_gui.core.support.work import in_portions


def _end_to_end(arrays: list[Floats]) -> Floats:
    """Join arrays in portions, because one long join would block the window's thread."""
    return np.concatenate(
        [np.zeros(0, np.float32), *map(np.concatenate, in_portions(arrays, 5000))]
    )


class SpectrumTable:
    """Nominal-mass spectra, one a row.

    For each mass it stores the rows that have a peak there, and the peaks' relative intensities.
    """

    def __init__(self, spectra: Sequence[Spectrum]) -> None:
        mz = _end_to_end([s.mz for s in spectra])
        heights = _end_to_end([s.intensity for s in spectra])
        masses = nominal_masses(mz).astype(np.int16)
        order = np.argsort(masses, kind="stable")
        rows = np.arange(len(spectra), dtype=np.int32).repeat([len(s.mz) for s in spectra])
        rows, masses = rows.take(order), masses.take(order)
        heights = heights.take(order).astype(float)
        new = np.ones(len(rows), dtype=bool)
        new[1:] = (rows[1:] != rows[:-1]) | (masses[1:] != masses[:-1])
        if not new.all():  # several peaks of a spectrum have one nominal mass
            heights = np.add.reduceat(heights, np.flatnonzero(new))
            rows, masses = rows[new], masses[new]
        base_peaks = np.full(len(spectra), 1e-30)
        np.maximum.at(base_peaks, rows, heights)
        heights /= base_peaks[rows]
        starts = masses.searchsorted(np.arange(MAX_MZ + 2, dtype=np.int16)).tolist()
        self._columns = {
            mass: (rows[a:b], heights[a:b]) for mass, (a, b) in enumerate(pairwise(starts)) if a < b
        }

    def shares(self, rows: Ints, masses: Ints) -> Floats:
        """Intensities over the base peak's, as [mass, row].

        `rows` must ascend; the closer together they are, the faster this is.
        """
        if not len(rows):
            return np.zeros((len(masses), 0))
        limits = np.array([rows[0], rows[-1] + 1], np.int32)
        # Rows not asked for go to a spare last column.
        place = np.full(limits[1] - limits[0], len(rows))
        place[rows - limits[0]] = np.arange(len(rows))
        table = np.zeros((len(masses), len(rows) + 1))
        for line, mass in zip(table, masses.tolist(), strict=True):
            if column := self._columns.get(mass):
                rows_with_mass, heights = column
                a, b = rows_with_mass.searchsorted(limits).tolist()
                line[place.take(rows_with_mass[a:b] - limits[0])] = heights[a:b]
        return table[:, :-1]
