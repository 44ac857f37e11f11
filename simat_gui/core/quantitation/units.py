"""The unit of a curve, and the unit of a sample's result."""

import re

from simat_gui.core.model.results.amount import AmountFlag
from simat_gui.core.model.runs.sample import CONTROLS, Sample
from simat_gui.core.quantitation.sequence import RunSequence

_PREFIXES = {"": 0, "k": 3, "d": -1, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}
_PER_VOLUME = re.compile(r"([kmunpf]?)(g|mol)/([dmu]?)l")
_MOLAR = re.compile(r"([munpf]?)m")


def _meaning(unit: str) -> tuple[str, int] | str:
    """A unit in comparable form: ("g", -6) for ug/L or ng/mL. An unknown unit stays text."""
    text = re.sub("[\u00b5\u03bc]", "u", unit).replace(" ", "").casefold()
    if found := _PER_VOLUME.fullmatch(text):
        return found[2], _PREFIXES[found[1]] - _PREFIXES[found[3]]
    if found := _MOLAR.fullmatch(text):
        return "mol", _PREFIXES[found[1]]
    return text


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


def result_unit(sample: Sample, target: str, curve_unit: str) -> tuple[str, AmountFlag | None]:
    """The unit of a run's concentration, and a flag if the sheet asks for one that it is not in."""
    if sample.type == "standard":
        return curve_unit, None
    stated = sample.unit_of(target) if sample.unit or sample.units else ""
    is_curve_unit = not stated or stated == curve_unit or _meaning(stated) == _meaning(curve_unit)
    if sample.amount is not None:
        # A Unit column that is filled down from the standards says nothing of the amount.
        per_amount = f"{curve_unit} per {sample.amount_unit or 'amount'}".strip()
        return (per_amount if is_curve_unit else stated), None
    if is_curve_unit:
        return stated or curve_unit, None
    is_converted = sample.dilution != 1 and isinstance(_meaning(stated), str)
    if is_converted or not curve_unit:
        return stated, None
    text = f"in the standards' unit, because no amount converts it to {stated}"
    return curve_unit, AmountFlag("unit_not_converted", text)
