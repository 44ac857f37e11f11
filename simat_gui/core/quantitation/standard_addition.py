"""Standard addition: a sample's concentration from portions of it that were spiked."""

from collections.abc import Mapping

import numpy as np
from msgspec import structs

from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.sequence import RunSequence

_MOST_SCATTER = 0.15  # about the line, as a share of the mean response; as for a standard
_FEWEST_LEVELS = 3  # counting the sample itself; fewer cannot show that the line is straight
# These are about the standards' curve, which an addition does not use.
_OF_THE_CURVE = {
    flag.ABSENT, flag.NO_CURVE, flag.BORROWED_CURVE, flag.ABOVE_RANGE, flag.BELOW_LOWEST,
    flag.BELOW_LOQ, flag.BELOW_LOD, flag.LIMIT_RAISED,
}  # fmt: skip


def by_standard_addition(
    target: str, amounts: Mapping[str, Amount], sequence: RunSequence
) -> dict[str, Amount]:
    """The result of each sample that has additions, extrapolated to zero response."""
    portions: dict[str, list[tuple[Sample, Amount]]] = {}
    for run in sequence.runs("addition"):
        if run in amounts and sequence.samples[run].level(target):
            portions.setdefault(sequence.parent_of(run), []).append(
                (sequence.samples[run], amounts[run])
            )
    return {
        run: _extrapolated(target, sequence.samples[run], amounts[run], additions)
        for run, additions in portions.items()
        if run in amounts and amounts[run].response is not None
        if not sequence.samples[run].has_unknown_factor
    }


def _points(
    target: str, parent: Sample, unspiked: Amount, portions: list[tuple[Sample, Amount]]
) -> list[tuple[float, float]]:
    """The added level and the response of each portion, as they would be in the sample's vial.

    A portion that states a dilution was spiked first and diluted afterwards. One that states none
    was spiked as it was injected.
    """
    points = [(0.0, unspiked.response or 0.0)]
    for portion, amount in portions:
        if amount.response is not None and not portion.has_unknown_factor:
            scale = 1.0 if portion.dilution == 1 else portion.dilution / parent.dilution
            points.append((scale * (portion.injected(target) or 0.0), scale * amount.response))
    return points


def _extrapolated(
    target: str, parent: Sample, unspiked: Amount, portions: list[tuple[Sample, Amount]]
) -> Amount:
    from scipy.special import stdtrit

    x, y = np.array(_points(target, parent, unspiked, portions)).T
    slope, intercept = np.polyfit(x, y, 1) if len(set(x)) >= _FEWEST_LEVELS else (0, 0)
    if slope <= 0 or intercept <= 0:
        return structs.replace(unspiked, flags=(*unspiked.flags, flag.ADDITION_FAILED))
    scatter = np.sqrt(((y - intercept - slope * x) ** 2).sum() / (len(x) - 2))
    error = scatter / slope * np.sqrt(1 / len(x) + (y.mean() / slope) ** 2 / (len(x) * x.var()))
    level, interval = float(intercept / slope), float(stdtrit(len(x) - 2, 0.975) * error)
    of_all = [*unspiked.flags, *(one for _, amount in portions for one in amount.flags)]
    flags = [one for one in dict.fromkeys(of_all) if one not in _OF_THE_CURVE]
    if scatter > _MOST_SCATTER * y.mean():
        flags.append(flag.ADDITION_SCATTERED)
    concentration, limit = level * parent.factor, unspiked.reporting_limit or 0.0
    # It is only "less than" the limit if the whole interval is.
    is_below_limit = concentration + interval * parent.factor < limit
    if interval >= level or concentration < limit:
        flags.append(flag.BELOW_LOQ)
    return structs.replace(
        unspiked,
        concentration=concentration,
        uncertainty=interval * parent.factor,
        flags=(*flags, flag.BY_ADDITION),
        is_below_limit=is_below_limit,
        level=level,
    )
