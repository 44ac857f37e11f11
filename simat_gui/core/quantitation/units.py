"""The unit of a curve, and the unit of a sample's result."""

import re
from dataclasses import replace

from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.amount import AmountFlag
from simat_gui.core.model.runs.sample import CONTROLS, Sample
from simat_gui.core.model.units import in_unit, known_unit
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.sequence import RunSequence


def _meaning(unit: str) -> tuple[str, float] | str:
    """A unit in comparable form: ("g/L", 1e-6) for ug/L or ng/mL. An unknown unit stays text."""
    if known := known_unit(unit):
        return known.kind, known.size
    return re.sub("[\u00b5\u03bc]", "u", unit).replace(" ", "").casefold()


def _is_per_volume(unit: str) -> bool:
    return (known := known_unit(unit)) is not None and known.kind in ("g/L", "mol/L")


def is_per_amount(unit: str) -> bool:
    """Whether a unit is per weight of sample, as ug/kg is, and so no level in a vial."""
    return bool(re.search(r"(?i)/\s*[km]?g\b", unit))


def distinct_units(units: list[str]) -> list[str]:
    """The different units among these. Equivalent ones, such as ng/mL and ug/L, count once."""
    return sorted({_meaning(unit): unit for unit in reversed(units) if unit}.values())


def stated_units(sequence: RunSequence, target: str) -> list[str]:
    """The units of the runs that state a concentration in the vial.

    A control that has an amount, or is spiked into a sample, is stated as a sample's result is, so
    it is left out.
    """
    runs = sequence.runs("standard", "addition", "mdl", *CONTROLS)
    samples = (sequence.samples[run] for run in runs)
    return [one.unit_of(target) for one in samples if one.type == "standard" or not one.amount]


def _unit_of_response(measured: Measured) -> str:
    """With a relative response and no curve, a result is in its internal standard's unit."""
    target = measured.target
    standard = measured.method.standard_of(target)
    is_relative = target.relative_response and not target.curve_of
    return standard.spiked_unit if standard and is_relative else ""


def _curve_unit(measured: Measured) -> str:
    """The unit of the standards that a target is calibrated with; empty if they state none."""
    name = measured.target.curve_of or measured.target.name
    if measured.uses_stored_calibration and (stored := measured.method.calibration):
        return next((one.unit or stored.unit for one in stored.curves if one.target == name), "")
    return next(iter(distinct_units(stated_units(measured.sequence, name))), "")


def in_curve_unit(measured: Measured) -> tuple[Target, list[str]]:
    """The target with its reporting limit and spiked amount in the unit of its curve.

    A value that cannot be converted is left out, and the list has a sentence for it.
    """
    target = measured.target
    doubts: list[str] = []
    if measured.is_internal_standard or not (target.spiked_unit or target.reporting_limit_unit):
        return target, doubts
    wanted = _unit_of_response(measured) or _curve_unit(measured)

    def converted(title: str, value: float | None, unit: str) -> float | None:
        if not (value and unit):
            return value
        if not wanted:
            doubts.append(f"Its {title} is in {unit}, but its standards state no unit.")
            return value
        if _meaning(unit) == _meaning(wanted):
            return value
        if (result := in_unit(value, unit, wanted)) is None:
            doubts.append(f"Its {title} is in {unit}, which cannot be converted to {wanted}.")
        return result

    limit = converted("Reporting limit", target.reporting_limit, target.reporting_limit_unit)
    spiked = converted("Spiked amount", target.spiked, target.spiked_unit)
    return replace(target, reporting_limit=limit, spiked=spiked), doubts


def result_unit(sample: Sample, target: str, curve_unit: str) -> tuple[str, AmountFlag | None]:
    """The unit of a run's concentration, and a flag if the sheet asks for one that it is not in."""
    if sample.type == "standard":
        return curve_unit, None
    stated = sample.unit_of(target) if sample.unit or sample.units else ""
    is_curve_unit = not stated or stated == curve_unit or _meaning(stated) == _meaning(curve_unit)
    if sample.amount is not None:
        # A Unit column that is filled down from the standards says nothing of the amount.
        per_amount = f"{curve_unit} per {sample.amount_unit or 'amount'}".strip()
        is_filled_down = stated in ("", curve_unit) or (is_curve_unit and _is_per_volume(stated))
        return (per_amount if is_filled_down else stated), None
    if is_curve_unit:
        return stated or curve_unit, None
    is_converted = sample.dilution != 1 and not _is_per_volume(stated)
    if is_converted or not curve_unit:
        return stated, None
    text = f"in the standards' unit, because no amount converts it to {stated}"
    return curve_unit, AmountFlag("unit_not_converted", text)
