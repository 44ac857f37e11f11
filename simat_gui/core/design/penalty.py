"""Ion penalties (SIMAT, Eq. 1): lower is better.

Each takes `intensity[ion]`, the target's share of its base peak; `others[neighbour, ion]`, the
same for each neighbour; and `closeness[neighbour]`, which is exp(-distance / reach).
"""

from collections.abc import Callable
from typing import TypeAlias

from simat_gui.core.model.arrays import Floats

Penalty: TypeAlias = Callable[[Floats, Floats, Floats], Floats]

# Stands for the chemical noise on every ion, so that of two clean ions the stronger wins.
NOISE_FLOOR = 0.004


def published_penalty(intensity: Floats, others: Floats, closeness: Floats) -> Floats:
    """As printed: a neighbour that has the ion counts in full, however weak its peak."""
    return closeness @ (others > 0) / intensity


def weighted_penalty(intensity: Floats, others: Floats, closeness: Floats) -> Floats:
    """A neighbour counts by its own relative intensity at the ion."""
    return (closeness @ others + NOISE_FLOOR) / intensity


PENALTIES: dict[str, Penalty] = {"weighted": weighted_penalty, "published": published_penalty}
