"""From responses to concentrations."""

from collections.abc import Mapping

from simat_gui.core.model.method.calibration import Calibration, Curve
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount, AmountFlag
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.quantitation.blank_subtraction import Blank, blanks_to_subtract
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.standard_addition import by_standard_addition
from simat_gui.core.quantitation.units import result_unit


def concentrations(
    measured: Measured, responses: Mapping[str, Amount], calibration: Calibration
) -> dict[str, Amount]:
    """One target's concentration in each run."""
    samples = measured.sequence.samples
    blanks = blanks_to_subtract(measured, responses, calibration.curve)
    amounts = {
        run: _amount(response, measured.target, calibration, samples[run], blanks.get(run))
        for run, response in responses.items()
    }
    if not measured.is_internal_standard and measured.target.role != "surrogate":
        amounts |= by_standard_addition(
            measured.target.name, amounts, measured.sequence, calibration.curve
        )
    return amounts


def quantitation_limit(target: Target, curve: Curve) -> float:
    """The lowest level in the vial that is reported without being called an estimate."""
    return max(target.reporting_limit or 0.0, curve.lowest)


def _amount(
    raw: Amount, target: Target, calibration: Calibration, sample: Sample, blank: Blank | None
) -> Amount:
    """Read one response from the curve, subtract the blank, and apply the sample's dilution."""
    curve, flags, response = calibration.curve, list(raw.flags), raw.response
    unit, unit_flag = result_unit(sample, target.name, calibration.unit)
    if blank and response is not None:
        flags.append(blank.flag)
        response -= blank.response
    if sample.unread and sample.has_unknown_factor:
        flags.append(flag.UNKNOWN_FACTOR)
    if curve is None:
        if response is not None:
            flags.append(flag.NO_CURVE)
        return Amount(response, flags=tuple(flags), edit=raw.edit, unit=unit)

    level = _level(raw, curve)
    if raw.response is not None:
        flags += _range_flags(level, curve, sample, blank)
    if calibration.borrowed:
        flags.append(flag.BORROWED_CURVE)
    if unit_flag:
        flags.append(unit_flag)
    if flag.UNKNOWN_FACTOR in flags:
        return Amount(response, flags=tuple(flags), edit=raw.edit, level=level, unit=unit)

    # A result can be "less than" only a level that the standards cover, whatever limit is listed.
    limit = max(quantitation_limit(target, curve), curve.lod)
    net = level if level is None or blank is None else level - blank.level
    shown_from = max(target.reporting_limit or curve.lowest, curve.lod)
    is_below_limit = net is not None and limit > 0 and net < shown_from
    if is_below_limit and limit > (target.reporting_limit or curve.lowest):
        flags.append(flag.LIMIT_RAISED)
    factor, concentration, uncertainty = sample.factor, None, None
    if level and net and net > 0:  # a negative concentration is not reported
        concentration = net * factor
        interval = curve.uncertainty(level)
        uncertainty = None if interval is None else interval * factor
    return Amount(
        response,
        concentration,
        flags=tuple(flags),
        edit=raw.edit,
        uncertainty=uncertainty,
        reporting_limit=limit * factor or None,
        is_below_limit=is_below_limit,
        level=level,
        unit=unit,
    )


def _level(raw: Amount, curve: Curve) -> float | None:
    """The level in the vial; 0 for an absent peak.

    It is None if nothing was measured, or if the curve never reaches the response.
    """
    if raw.response is None:
        # If the internal standard is missing too, the injection may have failed.
        return 0.0 if flag.ABSENT in raw.flags and flag.NO_STANDARD not in raw.flags else None
    if (level := curve.level_found(raw.response)) is None:
        return None if raw.response > curve.response(curve.lowest) else 0.0
    return max(level, 0.0)


def _range_flags(
    level: float | None, curve: Curve, sample: Sample, blank: Blank | None
) -> list[AmountFlag]:
    is_standard = sample.type == "standard"
    if level is None or (level > curve.highest and not is_standard):
        return [flag.ABOVE_RANGE]
    net = level - blank.level if blank else level
    if net <= 0 or net < curve.lod:
        return [flag.BELOW_LOD]
    if net < curve.loq:
        return [flag.BELOW_LOQ]
    return [flag.BELOW_LOWEST] if net < curve.lowest and not is_standard else []
