"""Which neighbours could pass for a target, and which ion ratios would expose them."""

from collections.abc import Sequence

import numpy as np

from simat_gui.core.design.neighbours import CLEARLY_DIFFERENT
from simat_gui.core.design.ranking import Ranking
from simat_gui.core.support.arrays import Bools

_LOOKALIKE_SHARE = 0.1  # of the quantifier's signal; a neighbour that gives less cannot pass for it


def lookalikes(ranking: Ranking, quantifier: int, qualifiers: Sequence[int]) -> Bools:
    """The neighbours that give the quantifier, and that no qualifier's ratio tells from the target.

    Ions are given as positions in the ranking.
    """
    near, of_target = ranking.neighbours, ranking.intensity
    on_quantifier = near.intensity[:, quantifier]
    gives_quantifier = near.closeness * on_quantifier >= _LOOKALIKE_SHARE * of_target[quantifier]
    # The two ratios are cross-multiplied, since either quantifier may be zero.
    theirs = near.intensity[:, list(qualifiers)] * of_target[quantifier]
    ours = np.outer(on_quantifier, of_target[list(qualifiers)])
    differs = (theirs > CLEARLY_DIFFERENT * ours) | (ours > CLEARLY_DIFFERENT * theirs)
    return np.asarray(gives_quantifier & (on_quantifier > 0) & ~differs.any(axis=1))
