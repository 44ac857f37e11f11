"""Why each of a target's ions was chosen, in a sentence."""

from simat_gui.core.design.ion_sets import heaviest_ion, isotopes_of, rivals, tells
from simat_gui.core.design.ranking import Ranking
from simat_gui.core.model.messages import listed
from simat_gui.core.model.settings import IonSettings

RISKY_PURITY = 0.8  # under it, an equally abundant neighbour adds over a quarter


def reasons(ranking: Ranking, settings: IonSettings) -> list[str]:
    """One for each of the target's ions."""
    target = ranking.target
    places = [ranking.index(mass) for mass in target.masses]
    return [_reason(ranking, settings, places, position) for position in range(len(places))]


def _reason(ranking: Ranking, settings: IonSettings, places: list[int], position: int) -> str:
    at, ion = places[position], ranking.target.ions[position]
    origin = {"given": "You gave it. ", "pinned": "You pinned it. "}.get(ion.origin, "")
    if not ranking.intensity[at]:
        return f"{origin}The library's spectrum does not have it."
    purity = ranking.expected_purity[at]
    text = f"{origin}It is {ranking.intensity[at]:.0%} of the base peak and {purity:.0%} pure"
    if at == heaviest_ion(ranking, settings):
        text += ", and the heaviest usable ion"
    if position:
        telling = tells(ranking, places[0])
        new = (
            (rivals(ranking, places[0]) > 0)
            & telling[:, at]
            & ~telling[:, places[:position]].any(axis=1)
        )
        if new.any():
            text += (
                f"; it tells the target from {listed(ranking.neighbours.names[new].tolist(), 1)}"
            )
        elif parents := [n for n in places[:position] if isotopes_of(ranking, n)[at]]:
            text += f"; as an isotope of {ranking.masses[parents[0]]}, its ratio is steady"
    elif purity < RISKY_PURITY and (worst := ranking.interferers(at, 1)):
        text += f"; {worst[0][0]} adds the most to it"
    return text + "; its analogue has it too" * bool(ranking.of_analogue[at]) + "."
