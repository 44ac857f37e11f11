"""An ion's penalty: everything else on its mass, over its own intensity. Lower is better.

    penalty = (neighbours' signal + noise floor) / own intensity

A `Penalty` takes `intensity[ion]`, the target's share of its base peak; `others[neighbour, ion]`,
the same for each neighbour; and `closeness[neighbour]`, which is exp(-distance / reach).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from simat_gui.core.model.method.settings.design import AIR_MZ, BLEED_MZ
from simat_gui.core.support.arrays import Floats, Ints

Penalty: TypeAlias = Callable[[Floats, Floats, Floats], Floats]

_NOISE_AT_MZ_100 = 0.01  # of the base peak: a target that stands 100 times above the matrix
_AIR_AND_BLEED_TIMES = 10  # in a blank they stand an order of magnitude above the other masses


def noise_floor(masses: Ints) -> Floats:
    """The signal of compounds that nobody listed, as a share of the target's base peak.

    It falls as 1 / (m/z): every large molecule gives light fragments, and few give any one heavy ion.
    """
    floor = _NOISE_AT_MZ_100 * 100 / masses.clip(1)
    floor[np.isin(masses, AIR_MZ + BLEED_MZ)] *= _AIR_AND_BLEED_TIMES
    return np.asarray(floor)


def weighted_penalty(masses: Ints) -> Penalty:
    """For ions of these masses. A neighbour counts by its own relative intensity at the ion."""
    floor = noise_floor(masses)
    return lambda intensity, others, closeness: (closeness @ others + floor) / intensity


def published_penalty(intensity: Floats, others: Floats, closeness: Floats) -> Floats:
    """SIMAT's Eq. 1: a neighbour that has the ion counts in full, however weak its peak."""
    return closeness @ (others > 0) / intensity
