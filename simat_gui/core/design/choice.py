"""Choose a quantifier and qualifiers from a ranking."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simat_gui.core.design.ranking import Ranking
from simat_gui.core.model.settings import IonSettings
from simat_gui.core.model.spectrum import nominal
from simat_gui.core.model.target import Ion, Target

# An isotope peak of a chosen ion must be this much cleaner than another fragment to win.
_ISOTOPE_FACTOR, _ISOTOPE_HANDICAP = 3.0, 0.3


def is_isotope(ranking: Ranking, index: int, of_mass: int) -> bool:
    """Whether the two are within 2 u, with the heavier one the weaker."""
    step = int(ranking.masses[index]) - of_mass
    if not 0 < abs(step) <= 2:
        return False
    return bool(ranking.intensity[index] < ranking.intensity[ranking.index(of_mass)]) == (step > 0)


def choose_ions(
    ranking: Ranking,
    settings: IonSettings,
    force: bool = False,
    available: Callable[[int], bool] = lambda mass: True,
) -> Target:
    """The target with its automatic ions chosen afresh.

    Pinned ions stay. Given ions and the library's stated quantifier stay unless `force` is set.
    """
    target = ranking.target
    if target.compound is None:
        return target
    stays = ("pinned",) if force else ("pinned", "given")
    ions = [ion for ion in target.ions if ion.origin in stays]
    given = any(ion.origin == "given" for ion in target.ions)
    count = target.ion_count or (len(target.ions) if given else settings.ion_count)
    present = {nominal(ion.mz): ion for ion in target.ions}

    def best(quantifier: bool) -> list[Ion]:
        taken = [nominal(ion.mz) for ion in ions]
        free = [
            index
            for index, mass in enumerate(ranking.masses.tolist())
            if mass not in taken and mass not in target.banned_mz and available(mass)
            if np.isfinite(ranking.penalty[index])
        ]
        if not free:
            return []
        index = min(free, key=lambda i: _preference(ranking, i, settings, taken, quantifier, force))
        mass = int(ranking.masses[index])
        return [replace(present.get(mass, Ion(float(mass))), origin="auto")]

    if not ions or ions[0] != target.ions[0]:
        ions = best(quantifier=True) + ions
    while len(ions) < count and (more := best(quantifier=False)):
        ions += more
    return replace(target, ions=tuple(ions))


def _preference(
    ranking: Ranking,
    index: int,
    settings: IonSettings,
    taken: list[int],
    quantifier: bool,
    force: bool,
) -> tuple[bool, bool, bool, float, float]:
    mass, intensity = int(ranking.masses[index]), float(ranking.intensity[index])
    penalty = float(ranking.penalty[index])
    weak = intensity < settings.min_intensity_pct / 100 - 1e-9
    avoided = mass in settings.avoid_mz
    if quantifier:
        compound = ranking.target.compound
        stated = compound.quantifier_mz if compound and not force else None
        return stated is None or nominal(stated) != mass, weak, avoided, penalty, -intensity
    # The published penalty stays as SIMAT has it, isotope peaks included.
    if settings.penalty != "published" and any(is_isotope(ranking, index, m) for m in taken):
        penalty = penalty * _ISOTOPE_FACTOR + _ISOTOPE_HANDICAP
    return False, avoided, weak, penalty, -intensity


def pin(target: Target, mass: int) -> Target:
    """Pin an ion, adding it as a qualifier if need be; or release one that is pinned."""
    ions = list(target.ions)
    if mass in target.masses:
        at = target.masses.index(mass)
        ions[at] = replace(ions[at], origin="auto" if ions[at].origin == "pinned" else "pinned")
    else:
        ions.append(Ion(float(mass), "pinned"))
    return _allowing(target, mass, ions)


def promote(target: Target, mass: int) -> Target:
    """Make an ion the quantifier, and pin it."""
    others = [ion for ion in target.ions if nominal(ion.mz) != mass]
    own = next((ion for ion in target.ions if nominal(ion.mz) == mass), Ion(float(mass)))
    return _allowing(target, mass, [replace(own, origin="pinned"), *others])


def ban(target: Target, mass: int) -> Target:
    """Never choose this ion; or lift that ban."""
    if mass in target.banned_mz:
        return _allowing(target, mass, list(target.ions))
    ions = [ion for ion in target.ions if nominal(ion.mz) != mass]
    given = any(ion.origin == "given" for ion in target.ions)
    count = target.ion_count or (len(target.ions) if given else None)
    return replace(target, ions=tuple(ions), ion_count=count, banned_mz=(*target.banned_mz, mass))


def _allowing(target: Target, mass: int, ions: list[Ion]) -> Target:
    banned = tuple(other for other in target.banned_mz if other != mass)
    return replace(target, ions=tuple(ions), banned_mz=banned)
