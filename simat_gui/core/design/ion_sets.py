"""Choose a target's ions as a set: a pure quantifier, and qualifiers whose ratios will hold.

Each ion has a cost, and the set with the least is taken. The weights were fitted so that ratios hold
in a real tissue run while the quantifiers stay as pure as the penalty alone makes them.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from simat_gui.core.design.ranking import Ranking
from simat_gui.core.model.arrays import Bools, Floats
from simat_gui.core.model.settings import IonSettings

# Each pair is for the quantifier and for a qualifier. Every ratio rests on the quantifier.
_IMPURITY = 8.0, 1.0  # times the foreign share of the signal
_WEAKNESS = 0.35, 0.3  # over the root of the intensity, as counting noise goes
_COMMON = 13.0, 3.0  # times the share that an average compound, not in the library, would add
_HIGH_MASS = 0.35, 0.07  # off, for each e-fold of m/z: fewer compounds have heavy ions
_HEAVIEST = 0.1, 0.05  # off, for the molecular ion or the heaviest fragment
_BESIDE_AVOIDED = 6.5, 6.0  # the isotopes of a silyl or bleed ion are as common as it is
# For each e-fold from the quantifier's m/z, since tunes differ by mass. It matters less once a
# background run has shown the target on this instrument.
_MASS_GAP = 1.5, 0.3
_LIGHT_MZ = 50  # under it lie air, water and solvents, and many scans do not reach there
_LIGHT = 1.5
_ISOTOPE = 6.0  # its ratio is the same for any compound of that formula
_TELLING = 0.12  # off, for telling the target from all neighbours that are not yet told
_QUALIFIERS_COUNT = 0.5  # beside the quantifier, which gives the number that is reported
_LAST_RESORT = 100.0
_QUANTIFIERS_TRIED = 6
_RIVAL = 0.1  # of the quantifier's signal: a neighbour that gives less need not be told apart
_TELLS = 2.0  # times, by which a neighbour's ratio must differ
_ALL = slice(None)
_HALOGEN = 0.25  # one chlorine gives M+2 a third of M; silicon and sulfur give far less


def isotopes_of(ranking: Ranking, index: int) -> Bools:
    """The ions within 2 u of it, with the heavier the weaker; but not a halogen's pattern."""
    step, own = ranking.masses - ranking.masses[index], ranking.intensity[index]
    near = (np.abs(step) <= 2) & (step != 0) & ((ranking.intensity < own) == (step > 0))
    for other in np.flatnonzero(near & (np.abs(step) == 2)):
        light, heavy = sorted((index, int(other)))
        between = ranking.intensity[light + 1] if heavy - light == 2 else 0.0
        near[other] = ranking.intensity[heavy] < max(_HALOGEN * ranking.intensity[light], between)
    return np.asarray(near)


def heaviest_ion(ranking: Ranking, settings: IonSettings) -> int:
    """The position of the top of the last cluster that is strong enough to use."""
    usable = ranking.intensity >= settings.min_intensity_pct / 100
    last = ranking.masses[usable].max(initial=0)
    return int(np.argmax(ranking.intensity * (usable & (ranking.masses >= last - 2))))


def rivals(ranking: Ranking, quantifier: int) -> Floats:
    """For each neighbour that could pass for the target on its quantifier, how strongly."""
    near = ranking.neighbours
    weight = (
        near.closeness * near.intensity[:, quantifier] / (ranking.intensity[quantifier] or np.inf)
    )
    return np.asarray(np.where(weight >= _RIVAL, weight, 0))


def tells(ranking: Ranking, quantifier: int, among: Bools | slice = _ALL) -> Bools:
    """[neighbour, ion]: whether the ion's ratio to the quantifier is clearly not the neighbour's."""
    theirs = ranking.neighbours.intensity[among]
    a, b = (
        theirs * ranking.intensity[quantifier],
        np.outer(theirs[:, quantifier], ranking.intensity),
    )
    return np.asarray((a > _TELLS * b) | (b > _TELLS * a))


def _costs(ranking: Ranking, settings: IonSettings, role: int) -> Floats:
    masses, intensity = ranking.masses, ranking.intensity.clip(1e-6)
    avoided = np.isin(masses, settings.avoid_mz)
    beside = np.isin(masses[:, None] - [1, 2], settings.avoid_mz).any(axis=1)
    cost = (
        _IMPURITY[role] * ranking.foreign
        + _WEAKNESS[role] / np.sqrt(intensity)
        + _COMMON[role] * ranking.usual / (ranking.usual + intensity)
        + _BESIDE_AVOIDED[role] * beside
        + _LIGHT * (masses < _LIGHT_MZ)
        - _HIGH_MASS[role] * np.log(masses)
        - _HEAVIEST[role] * (np.arange(len(masses)) == heaviest_ion(ranking, settings))
    )
    weak = intensity < settings.min_intensity_pct / 100 - 1e-9
    tiers = 4 * weak + 2 * avoided if role == 0 else 2 * avoided + weak
    return np.asarray(cost + _LAST_RESORT * (tiers + 3 * ranking.of_analogue))


def best_set(
    ranking: Ranking,
    settings: IonSettings,
    free: Bools,
    quantifier: int | None,
    kept: Sequence[int],
    count: int,
    may_stop: bool,
) -> list[int]:
    """Positions in the ranking, the quantifier first. A given quantifier and `kept` ions stay."""
    as_quantifier, as_qualifier = (_costs(ranking, settings, role) for role in (0, 1))
    tried = [n for n in np.argsort(as_quantifier).tolist() if free[n]][:_QUANTIFIERS_TRIED]
    gap, sets = _MASS_GAP[any(run.sighting for run in ranking.measured)], []
    isotopes = cache(partial(isotopes_of, ranking))
    for first in tried if quantifier is None else [quantifier]:
        chosen, total = [first, *kept], float(as_quantifier[first])
        weights = rivals(ranking, first)
        untold, telling = weights[weights > 0], tells(ranking, first, weights > 0)
        whole, enough = float(untold.sum()) or 1.0, count
        cost = as_qualifier + gap * np.abs(np.log(ranking.masses / ranking.masses[first]))
        while len(chosen) < count and (
            left := [n for n in np.flatnonzero(free) if n not in chosen]
        ):
            untold = untold * ~telling[:, chosen].any(axis=1)
            if may_stop and len(chosen) > 1 and not untold.any():
                enough = min(enough, len(chosen))
            isotope = np.any([isotopes(n) for n in chosen], axis=0)
            now = cost + _ISOTOPE * isotope - _TELLING * (untold @ telling) / whole
            chosen.append(int(left[int(now[left].argmin())]))
            # Capped, so that the quantifier's tier decides.
            total += _QUALIFIERS_COUNT * min(float(now[chosen[-1]]), _LAST_RESORT / 10)
        sets.append((total, chosen[:enough] if enough < count else chosen))
    return min(sets)[1] if sets else list(kept)
