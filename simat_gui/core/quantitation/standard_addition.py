"""Standard addition: a sample's concentration from portions of it that were spiked."""

from collections.abc import Iterator, Mapping

import numpy as np
from msgspec import structs

from simat_gui.core.model.method.calibration import Curve
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.sequence import RunSequence
from simat_gui.core.quantitation.units import is_per_amount

_MOST_SCATTER = 0.15  # about the line, as a share of the mean response; as for a standard
_FEWEST_LEVELS = 3  # counting the sample itself; fewer cannot show that the line is straight
# These are about the standards' curve, which an addition does not use.
_OF_THE_CURVE = {
    flag.ABSENT, flag.NO_CURVE, flag.BORROWED_CURVE, flag.ABOVE_RANGE, flag.BELOW_LOWEST,
    flag.BELOW_LOQ, flag.BELOW_LOD, flag.LIMIT_RAISED,
}  # fmt: skip


_Portions = list[tuple[Sample, Amount]]


def by_standard_addition(
    target: str, amounts: Mapping[str, Amount], sequence: RunSequence, curve: Curve | None
) -> dict[str, Amount]:
    """The result of each injection of a sample that has additions, extrapolated to no response."""
    portions: dict[str, _Portions] = {}
    for run in sequence.runs("addition"):
        if run in amounts and sequence.samples[run].level(target) and sequence.parent_of(run):
            portions.setdefault(sequence.parent_of(run), []).append(
                (sequence.samples[run], amounts[run])
            )
    results = {}
    for parent, additions in portions.items():
        for run in sequence.injections_of(parent):
            sample, unspiked = sequence.samples[run], amounts.get(run)
            if unspiked is None or sample.has_unknown_factor or _response(unspiked) is None:
                continue
            added = _points(target, sequence.samples[parent], additions, sample.factor)
            points = [(0.0, _response(unspiked) or 0.0), *added]
            results[run] = _extrapolated(points, sample, unspiked, additions, curve)
    return results


def _response(amount: Amount) -> float | None:
    """It is 0 for an absent peak, unless the internal standard is missing too."""
    is_absent = flag.ABSENT in amount.flags and flag.NO_STANDARD not in amount.flags
    return 0.0 if is_absent else amount.response


def _points(
    target: str, parent: Sample, portions: _Portions, factor: float
) -> Iterator[tuple[float, float]]:
    """The added level and the response of each portion, in a vial of this dilution and amount.

    A portion that states a dilution was spiked first and diluted afterwards. One that states none
    was spiked as it was injected. What is added in a unit such as ug/kg is per amount of sample.
    """
    for portion, amount in portions:
        if (response := _response(amount)) is None or portion.has_unknown_factor:
            continue
        dilution = parent.dilution if portion.dilution == 1 else portion.dilution
        weighed = portion.amount or parent.amount if parent.amount else None
        scale = dilution / (weighed or 1.0) / factor
        if weighed and is_per_amount(portion.unit_of(target)):
            yield (portion.level(target) or 0.0) / factor, scale * response
        else:
            yield scale * (portion.injected(target) or 0.0), scale * response


def _with_matrix_limit(unspiked: Amount, slope: float, curve: Curve | None) -> Amount:
    """A matrix that lowers the response raises the lowest level that would be seen."""
    if curve is None or not unspiked.reporting_limit or slope >= (1 - _MOST_SCATTER) * curve.slope:
        return unspiked
    return structs.replace(unspiked, reporting_limit=unspiked.reporting_limit * curve.slope / slope)


def _extrapolated(
    points: list[tuple[float, float]],
    parent: Sample,
    unspiked: Amount,
    portions: _Portions,
    curve: Curve | None,
) -> Amount:
    from scipy.special import stdtrit

    x, y = np.array(points).T
    slope, intercept = np.polyfit(x, y, 1) if len(set(x)) >= _FEWEST_LEVELS else (0, 0)
    is_absent = unspiked.response is None
    if slope <= 0 or (intercept <= 0 and not is_absent):
        return structs.replace(unspiked, flags=(*unspiked.flags, flag.ADDITION_FAILED))
    unspiked = _with_matrix_limit(unspiked, float(slope), curve)
    if is_absent:
        return unspiked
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
