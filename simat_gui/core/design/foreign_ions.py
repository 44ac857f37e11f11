"""Which peaks of a library record cannot be the compound's own.

Records are often cut from real runs, with bleed or a neighbour in them. Such a peak is heavy and no
other record has it, so it would otherwise rank first.
"""

import numpy as np

from simat_gui.core.design.fragment_mass import heaviest_possible_ion
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.support.arrays import Bools, Ints

# The ions of the cyclic methylsiloxanes, which a septum or a column gives off.
_SILOXANE_MZ = (193, 207, 267, 281, 327, 341, 355, 401, 415, 429, 503)
_PLAIN_PEAK = 0.05  # of the base peak; nearly every real spectrum has smaller strays
_MAIN_PEAK = 0.5  # of the base peak; if such an ion is too heavy, it is the formula that is wrong


def too_heavy_ions(compound: Compound) -> list[int]:
    """The plain peaks that are heavier than the compound can be, the strongest first."""
    masses, shares = compound.spectrum.binned
    plain = (masses > _mass_limit(compound)) & (shares >= _PLAIN_PEAK)
    return list(masses[plain][np.argsort(-shares[plain], kind="stable")].tolist())


def are_foreign(compound: Compound, masses: Ints) -> Bools:
    """The ions that are too heavy. In a record that plainly has some, the siloxane ions too."""
    foreign = masses > _mass_limit(compound)
    if too_heavy_ions(compound):
        for isotope in range(3):
            foreign |= np.isin(masses - isotope, _SILOXANE_MZ)
        foreign &= (masses > _mass_limit(compound)) | (compound.spectrum.at(masses) < _MAIN_PEAK)
    return np.asarray(foreign)


def _mass_limit(compound: Compound) -> float:
    """Infinite if the record has no formula, or one that does not fit its main peaks."""
    limit = heaviest_possible_ion(compound)
    masses, shares = compound.spectrum.binned
    if limit is None or (shares[masses > limit] >= _MAIN_PEAK).any():
        return np.inf
    return limit
