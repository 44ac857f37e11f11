"""Choose a quantifier and qualifiers from a ranking."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simat_gui.core.design.ranking import Ranking
from simat_gui.core.design.ratios import lookalikes
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.settings import IonSettings
from simat_gui.core.model.method.settings.design import AIR_MZ, BLEED_MZ
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.support.arrays import Bools
from simat_gui.core.tracing.formulas import nominal_mass

_RATIO_TOLERANCE = 0.3  # the usual limit for an ion ratio
_LEAST_QUALIFIER_PURITY = 0.5  # under it, most of the ion's signal is another compound's
# At this purity, an equal amount of every neighbour adds a ninth: about the scatter of replicates.
_PURE_ENOUGH = 0.9
RISKY_PURITY = 0.8  # under it, an equally abundant neighbour adds over a quarter
_FAR_STRONGER = 5  # times; with that, a fifth of the amount can be measured
_IONS_TO_IDENTIFY = 3  # as EPA 8270E and EU 2021/808 ask; a poor ion is not added beyond that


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
    if target.labelled_atoms and not target.ion_count:  # its cluster takes the place of qualifiers
        count = 1
    present = {nominal(ion.mz): ion for ion in target.ions}

    free = usable_ions(ranking) & [
        mass not in target.banned_mz and available(mass) for mass in ranking.masses.tolist()
    ]
    kept = [ranking.index(nominal(ion.mz)) for ion in ions]
    free[kept] = False
    first = kept.pop(0) if ions and ions[0] == target.ions[0] else None
    if first is None and (stated := stated_quantifier(target, force)) in ranking.masses[free]:
        first = ranking.index(stated)
    if first is None:
        first = best_quantifier(ranking, free)
    chosen = kept
    if first is not None:
        free[first] = False
        stated_count = given or target.ion_count is not None
        chosen = _with_qualifiers(ranking, settings, free, [first, *kept], count, stated_count)
    staying = {nominal(ion.mz): ion for ion in ions}
    return replace(
        target,
        ions=tuple(
            staying.get(mass) or replace(present.get(mass, Ion(float(mass))), origin="auto")
            for mass in ranking.masses[chosen].tolist()
        ),
    )


def usable_ions(ranking: Ranking) -> Bools:
    """The ions of the spectrum, without the record's impurities. SIMAT's rule keeps those too."""
    in_spectrum = np.isfinite(ranking.penalty)
    return np.asarray(in_spectrum if ranking.published else in_spectrum & ~ranking.foreign)


def stated_quantifier(target: Target, force: bool = False) -> int:
    """The quantifier that the fragment's formula or the library states, or 0 if neither does."""
    if target.formula and target.labelled_atoms:
        return nominal_mass(target.formula)
    return nominal(target.compound.quantifier_mz or 0) if target.compound and not force else 0


def best_quantifier(ranking: Ranking, free: Bools) -> int | None:
    """The ion with the lowest penalty, unless another is worth more.

    First comes a far stronger ion that is pure enough, or about as pure. In a near tie, a clearly
    purer ion replaces an impure one, since no replicate removes the bias of interference. Next comes
    an ion that shows the molecular mass, since homologues share their fragments but not their mass.
    """
    unspecific = ranking.silyl | ranking.avoided
    drawbacks = [unspecific, ranking.weak]  # from the mildest to the gravest
    if not ranking.published:  # SIMAT itself heeds neither isotopes nor analogues
        drawbacks = [ranking.isotope_of > 0, unspecific, ranking.of_analogue, ranking.weak]
    order = _in_order(ranking, free, drawbacks)
    if not (order and ranking.weighted):
        return next(iter(order), None)
    flawed = np.any(drawbacks, axis=0) | np.isin(ranking.masses, AIR_MZ + BLEED_MZ)
    sound, best = [position for position in order if not flawed[position]], order[0]
    purity, intensity = ranking.expected_purity, ranking.intensity
    # Spectra differ between instruments by as much as ion ratios may, so this much is a tie.
    is_tied = ranking.penalty <= (1 + _RATIO_TOLERANCE) * ranking.penalty[best]
    is_pure = purity >= _PURE_ENOUGH
    is_far_stronger = intensity >= _FAR_STRONGER * intensity[best]
    is_as_strong = intensity >= (1 - _RATIO_TOLERANCE) * intensity[best]
    interference = 1 / purity.clip(1e-9) - 1
    is_clearly_purer = interference <= (1 - _RATIO_TOLERANCE) * interference[best]
    is_about_as_pure = (1 - _RATIO_TOLERANCE) * interference <= interference[best]
    is_best_impure = purity[best] < RISKY_PURITY
    preferences = (
        is_far_stronger & (is_pure | is_about_as_pure),
        is_tied & is_clearly_purer & is_best_impure,
        is_tied & is_as_strong & ranking.molecular & (is_pure | is_best_impure),
    )
    return next((at for preferred in preferences for at in sound if preferred[at]), best)


def _qualifiers_best_first(ranking: Ranking, free: Bools) -> list[int]:
    """Qualifiers are ranked otherwise than quantifiers: being specific matters more than strength."""
    drawbacks = [ranking.weak, ranking.silyl | ranking.avoided]
    if not ranking.published:
        drawbacks = [ranking.isotope_of > 0, *drawbacks, ranking.of_analogue]
    return _in_order(ranking, free, drawbacks)


def _in_order(ranking: Ranking, free: Bools, drawbacks: list[Bools]) -> list[int]:
    """The positions of the free ions by rising penalty. Those with a drawback follow the others."""
    order = np.lexsort((-ranking.intensity, ranking.penalty, *drawbacks))
    return [position for position in order.tolist() if free[position]]


def _with_qualifiers(
    ranking: Ranking,
    settings: IonSettings,
    free: Bools,
    start: list[int],
    count: int,
    stated_count: bool,
) -> list[int]:
    """Up to `count` ions. A number that the target states itself is met with poor ions too."""
    chosen, may_stop = list(start), not stated_count and settings.penalty != "published"
    poor = ranking.weak | ranking.silyl | ranking.avoided
    poor |= np.isin(ranking.masses, AIR_MZ)
    candidates = _possible_qualifiers(ranking, settings, free, start)
    for candidate in candidates:
        enough = may_stop and settings.fewest_ions and _is_told_apart(ranking, chosen)
        if enough or len(chosen) >= count:
            break
        if not (may_stop and poor[candidate] and len(chosen) >= _IONS_TO_IDENTIFY):
            chosen.append(candidate)
    # Homologues, such as the n-alkanes, share their strong ions and differ only in their mass.
    may_swap = ranking.weighted and len(chosen) > max(len(start), _IONS_TO_IDENTIFY)
    # A heavier ion than these belongs to the molecule's chlorine or bromine pattern, and does as well.
    if may_swap and not ranking.molecular[: max(chosen) + 1].any():
        is_sound = ~poor & ~ranking.of_analogue & (ranking.expected_purity >= _PURE_ENOUGH)
        molecular = (at for at in candidates if ranking.molecular[at] and is_sound[at])
        chosen[-1] = next(molecular, chosen[-1])
    return chosen


def short_of_ions(target: Target, settings: IonSettings) -> bool:
    """Whether the choice stopped early because the other ions are too impure or too poor."""
    automatic = any(ion.origin == "auto" for ion in target.ions)
    given = any(ion.origin == "given" for ion in target.ions)
    if target.ion_count:
        return automatic and len(target.ions) < target.ion_count
    follows_setting = automatic and not (given or target.labelled_atoms or settings.fewest_ions)
    return follows_setting and len(target.ions) < settings.ion_count


def _possible_qualifiers(
    ranking: Ranking, settings: IonSettings, free: Bools, chosen: list[int]
) -> list[int]:
    """Best first. An ion that is mostly a neighbour's would fail its ratio, and is left out."""
    candidates = _qualifiers_best_first(ranking, free)
    if settings.penalty == "published":
        return candidates
    purity, quantifier = ranking.expected_purity, chosen[0]
    pure = [
        position for position in candidates if purity[position] >= least_purity(ranking, quantifier)
    ]
    if pure or len(chosen) > 1:
        return pure
    # Without any qualifier nothing confirms the peak, so one half as pure as the quantifier will do.
    return [position for position in candidates if purity[position] >= purity[quantifier] / 2][:1]


def least_purity(ranking: Ranking, quantifier: int) -> float:
    """The least purity that a qualifier needs.

    The limit falls with the quantifier's purity: an isomer adds the same share to every ion, and so
    spoils no ratio.
    """
    keeps_its_ratio = (1 - _RATIO_TOLERANCE) * ranking.expected_purity[quantifier]
    return float(np.fmin(_LEAST_QUALIFIER_PURITY, keeps_its_ratio))


def _is_told_apart(ranking: Ranking, chosen: list[int]) -> bool:
    return len(chosen) > 1 and not lookalikes(ranking, chosen[0], chosen[1:]).any()


def pinned_masses(target: Target) -> tuple[int, ...]:
    return tuple(nominal(ion.mz) for ion in target.ions if ion.origin == "pinned")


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
    quantifier = next((ion for ion in target.ions if nominal(ion.mz) == mass), Ion(float(mass)))
    return _allowing(target, mass, [replace(quantifier, origin="pinned"), *others])


def ban(target: Target, mass: int) -> Target:
    """Never choose this ion; or lift that ban."""
    if mass in target.banned_mz:
        return _allowing(target, mass, list(target.ions))
    ions = [ion for ion in target.ions if nominal(ion.mz) != mass]
    given = any(ion.origin == "given" for ion in target.ions)
    count = target.ion_count or (len(target.ions) if given else None)
    return replace(target, ions=tuple(ions), ion_count=count, banned_mz=(*target.banned_mz, mass))


def take(target: Target, mass: int) -> Target:
    """Add an ion as the last qualifier. It is pinned, and the other ions stay."""
    ions = [*target.ions, Ion(float(mass), "pinned")]
    return replace(_allowing(target, mass, ions), ion_count=len(ions))


def drop(target: Target, mass: int) -> Target:
    """Remove an ion without replacing it, and never choose it again."""
    fewer = ban(target, mass)
    return replace(fewer, ion_count=len(fewer.ions) or None)


def _allowing(target: Target, mass: int, ions: list[Ion]) -> Target:
    """The target with these ions, and with any ban on `mass` lifted."""
    banned = tuple(other for other in target.banned_mz if other != mass)
    return replace(target, ions=tuple(ions), banned_mz=banned)
