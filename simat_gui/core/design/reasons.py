"""Why an ion was chosen, or passed over, in a sentence."""

import numpy as np

from simat_gui.core.design.choice import (
    RISKY_PURITY,
    best_quantifier,
    least_purity,
    stated_quantifier,
    usable_ions,
)
from simat_gui.core.design.decimals import source_of
from simat_gui.core.design.matching import short_name
from simat_gui.core.design.penalty import noise_floor
from simat_gui.core.design.ranking import Ranking
from simat_gui.core.design.ratios import lookalikes
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.settings.design import AIR_MZ, BLEED_MZ
from simat_gui.core.support.messages import listed

_STRONG = 0.3  # of the base peak; a chemist will ask why such an ion was not taken
_HEAVIEST_HALF_MASS = 300  # a heavier ion can be half a unit off by its hydrogen or bromine
_ORIGINS = {"given": "You gave it. ", "pinned": "You pinned it. ", "auto": ""}


def reason(ranking: Ranking, mass: int) -> str:
    """Why this ion of the ranking was chosen or passed over."""
    if mass in ranking.target.masses:
        return _why_chosen(ranking, ranking.target.masses.index(mass))
    return _why_passed_over(ranking, ranking.index(mass))


def best_first(ranking: Ranking) -> list[int]:
    """The target's ions in their order, and then the other masses by rising penalty."""
    chosen = list(ranking.target.masses)
    by_penalty = ranking.masses[np.argsort(ranking.penalty, kind="stable")].tolist()
    return chosen + [mass for mass in by_penalty if mass not in chosen]


def role(ranking: Ranking, mass: int) -> str:
    """What the ion is used for, or what keeps it from use, in a few words."""
    target, at, notes = ranking.target, ranking.index(mass), []
    if mass in target.masses:
        position = target.masses.index(mass)
        ion = target.ions[position]
        notes.append("qualifier" if position else "quantifier")
        if ion.origin != "auto":
            notes.append(ion.origin)
        if (source := source_of(ion, target)) != "stated":
            notes.append("nominal m/z" if source == "nominal" else f"decimal from {source}")
    drawbacks = {
        "foreign": ranking.foreign[at],
        "avoided": ranking.avoided[at],
        "silyl ion": ranking.silyl[at],
        "weak": ranking.weak[at],
        f"isotope of {ranking.isotope_of[at]}": ranking.isotope_of[at],
    }
    return ", ".join(notes + [text for text, applies in drawbacks.items() if applies])


def strong_ions_passed_over(ranking: Ranking) -> list[int]:
    """Strongest first: those that are strong in themselves, or stronger than the quantifier."""
    chosen = ranking.target.masses
    least = min(_STRONG, ranking.intensity[ranking.index(chosen[0])] or 1) if chosen else _STRONG
    order = np.argsort(-ranking.intensity, kind="stable")
    strong = ranking.masses[order][ranking.intensity[order] >= least]
    return [mass for mass in strong.tolist() if mass not in chosen]


def _why_chosen(ranking: Ranking, position: int) -> str:
    places = [ranking.index(mass) for mass in ranking.target.masses]
    at, ion = places[position], ranking.target.ions[position]
    origin = _ORIGINS[ion.origin]
    if not ranking.intensity[at]:
        return f"{origin}The library's spectrum does not have it."
    purity = ranking.expected_purity[at]
    clauses = [f"It is {_strength(ranking, at)} and {purity:.0%} pure"]
    if purity < RISKY_PURITY and (worst := _worst_neighbour(ranking, at)):
        clauses.append(f"{worst} adds the most to it")
    if ion.mz % 1 == 0.5 and ion.mz < _HEAVIEST_HALF_MASS:
        clauses.append("its half mass shows that it is doubly charged")
    drawback = _drawback(ranking, at)
    if position:
        before = lookalikes(ranking, places[0], places[1:position])
        exposed = before & ~lookalikes(ranking, places[0], [at])
        if exposed.any():
            names = list(map(short_name, ranking.neighbours.names[exposed]))
            clauses.append(f"it tells the target from {listed(names, 1)}")
        elif ranking.molecular[at]:
            clauses.append("it shows the molecular mass")
    elif ion.origin == "auto" and not drawback and _has_lowest_penalty(ranking, at):
        clauses.append("no usable ion has a lower penalty")
    elif ion.origin == "auto" and _is_stated(ranking, at):
        clauses.append("the library or the target's formula names it as the quantifier")
    elif ion.origin == "auto" and ranking.molecular[at]:
        clauses.append("it shows the molecular mass")
    elif ion.origin == "auto" and at == best_quantifier(ranking, usable_ions(ranking)):
        clauses.append("the ions with a lower penalty are far weaker or less pure")
    if drawback and ion.origin == "auto":
        clauses.append(f"it is taken for want of a better one, though {drawback}")
    elif drawback:
        clauses.append(drawback)
    return f"{origin}{'; '.join(clauses)}."


def _why_passed_over(ranking: Ranking, at: int) -> str:
    target, mass = ranking.target, int(ranking.masses[at])
    start, purity = f"It is {_strength(ranking, at)}, but", ranking.expected_purity[at]
    if mass in target.banned_mz:
        return f"{start} you banned it."
    if drawback := _drawback(ranking, at):
        return f"{start} {drawback}."
    if purity < RISKY_PURITY:
        worst = _worst_neighbour(ranking, at)
        because = f"; {worst} adds the most to it" if worst else ""
        too_impure = target.ions and purity < least_purity(ranking, ranking.index(target.masses[0]))
        verdict = ", too little for a qualifier" if too_impure else ""
        return f"{start} only {purity:.0%} pure{verdict}{because}."
    if ranking.published:
        return f"{start} SIMAT's penalty does not put it among the best."
    if mass in AIR_MZ:
        return f"{start} air and water give it too."
    if mass in BLEED_MZ:
        return f"{start} column bleed gives it too."
    return f"{start} {_why_others_rank_higher(ranking, at)}."


def _why_others_rank_higher(ranking: Ranking, at: int) -> str:
    """Why an ion that is usable and pure was still passed over."""
    target = ranking.target
    automatic = [ranking.index(nominal(ion.mz)) for ion in target.ions if ion.origin == "auto"]
    if not automatic:
        return "the target has the ions that you gave or pinned"
    best = best_quantifier(ranking, usable_ions(ranking))
    by_rank = [
        other
        for other in automatic
        if other != best and not _is_stated(ranking, other) and not ranking.molecular[other]
    ]
    if any(_drawback(ranking, n) or ranking.penalty[at] < ranking.penalty[n] for n in by_rank):
        return "the ions were chosen under other conditions, and it would now rank among them"
    foreign_signal = ranking.penalty[at] * ranking.intensity[at]
    if foreign_signal > 2 * noise_floor(ranking.masses)[at]:  # more from neighbours than from noise
        if ranking.measured:
            return "the background run shows other signal on that mass nearby"
        return f"{_worst_neighbour(ranking, at)} elutes nearby and gives it too"
    if any(ranking.intensity[at] > ranking.intensity[other] for other in automatic):
        return "light ions carry more chemical noise, so the chosen ions stand out more"
    return "the chosen ions are stronger"


def _strength(ranking: Ranking, at: int) -> str:
    share = ranking.intensity[at]
    return "the base peak" if share == 1 else f"{share:.0%} of the base peak"


def _worst_neighbour(ranking: Ranking, at: int) -> str:
    """The neighbour that adds most to the ion. Empty if a background run set the purity."""
    if ranking.expected_purity[at] == ranking.measured_purity[at]:
        return ""
    return next((short_name(name) for name, *_ in ranking.interferers(at, 1)), "")


def _drawback(ranking: Ranking, at: int) -> str:
    """What puts the ion behind all others, whatever its penalty; empty if nothing does."""
    if ranking.foreign[at] and not ranking.published:
        return "it is probably an impurity of the record, which has ions too heavy for its formula"
    if ranking.avoided[at]:
        return "the settings list it to be avoided"
    if ranking.silyl[at]:
        return "nearly every compound in a silylated sample gives it"
    if ranking.of_analogue[at] and not ranking.published:
        return "the target's labelled or unlabelled analogue gives it too"
    if ranking.isotope_of[at] and not ranking.published:
        return f"it is an isotope peak of m/z {ranking.isotope_of[at]}, and confirms little"
    if ranking.weak[at]:
        return "it is too weak to give a steady ratio"
    return ""


def _has_lowest_penalty(ranking: Ranking, at: int) -> bool:
    better = np.flatnonzero(ranking.penalty < ranking.penalty[at]).tolist()
    banned = ranking.target.banned_mz
    return all(_drawback(ranking, other) or ranking.masses[other] in banned for other in better)


def _is_stated(ranking: Ranking, at: int) -> bool:
    return stated_quantifier(ranking.target) == int(ranking.masses[at])
