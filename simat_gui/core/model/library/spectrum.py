"""Mass spectra and nominal mass."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simat_gui.core.support.arrays import ArrayValue, Floats, Ints

MAX_MZ = 5000
# Nominal mass M spans M-0.3 to M+0.7, since hydrogen-rich fragments are heavier than M.
# The extra 0.0001 keeps M-0.3 itself inside when it was stored in single precision.
_ROUNDING = 0.3001


def nominal(mz: float) -> int:
    return math.floor(mz + _ROUNDING)


def nominal_masses(mz: Floats) -> Ints:
    return np.asarray(np.floor(mz + _ROUNDING), dtype=np.int32)


def mz_text(mz: float) -> str:
    return f"{round(mz, 4):.10g}"


@dataclass(frozen=True, eq=False)
class Spectrum(ArrayValue):
    """Peaks in the order and on the scale that their file gave them."""

    mz: Floats
    intensity: Floats

    @cached_property
    def binned(self) -> tuple[Ints, Floats]:
        """The nominal masses that have signal, ascending, and their fractions of the base peak."""
        summed = np.bincount(nominal_masses(self.mz), weights=self.intensity, minlength=1)
        masses = np.flatnonzero(summed > 0)
        return masses, summed[masses] / (summed.max() or 1.0)

    def at(self, masses: Ints) -> Floats:
        """The share of the base peak at each nominal mass; 0 where there is no peak."""
        present, shares = self.binned
        dense = np.zeros(max(present.max(initial=0), masses.max(initial=0)) + 1)
        dense[present] = shares
        return dense[masses]

    def share(self, mz: float) -> float:
        """The intensity at the nominal mass of `mz`, as a fraction of the base peak."""
        return float(self.at(np.array([nominal(mz)]))[0])

    def cosine(self, other: "Spectrum") -> float:
        """Similarity from 0 to 1, on square roots so that the base peak does not decide alone."""
        masses, shares = self.binned
        norm = math.sqrt(shares.sum() * other.binned[1].sum())
        return float(np.sqrt(shares * other.at(masses)).sum() / norm) if norm else 0.0
