"""A target's response in each run: its area, after the corrections that the settings ask for."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean, median

from simat_gui.core.model.peak import Peak
from simat_gui.core.model.quantities import Amount
from simat_gui.core.model.results import Results
from simat_gui.core.model.sample import Sample
from simat_gui.core.model.settings import QuantSettings
from simat_gui.core.model.target import Target


def responses(
    results: Results, target: Target, samples: Mapping[str, Sample], settings: QuantSettings
) -> dict[str, Amount]:
    """By run. In order: internal standard, blank, the day's median."""
    standard = target.internal_standard if settings.internal_standards else ""
    peaks = [peak for peak in results.of_target(target.name) if peak.run in samples]
    amounts = {peak.run: _response(peak, standard, results) for peak in peaks}
    if standard and (target.pure_ratio or target.label_ratio):
        amounts = {run: _isotope_diluted(amount, target) for run, amount in amounts.items()}
    if settings.subtract_blanks:
        blanks = [
            amounts[peak.run].response or 0.0
            for peak in peaks
            if samples[peak.run].type == "blank"
            if peak.status == "absent" or amounts[peak.run].response is not None
        ]
        for run, amount in amounts.items():
            if amount.response is not None and samples[run].type != "blank":
                flags = amount.flags + ("no blank to subtract",) * (not blanks)
                amounts[run] = replace(
                    amount, response=amount.response - fmean(blanks or [0]), flags=flags
                )
    return _levelled_by_day(amounts, samples) if settings.normalise_days else amounts


def _pool(peak: Peak) -> float | None:
    """A traced target's is its corrected total, which does not change with its label."""
    return (peak.label.total_area if peak.label else None) if peak.is_cluster else peak.area


def _response(peak: Peak, standard_name: str, results: Results) -> Amount:
    if peak.area is None:
        return Amount(None, flags=(peak.status.replace("_", " "),), edit=peak.edit)
    flags = ["peak needs review"] * (peak.status == "review")
    flags += ["peak is clipped"] * any(flag.code == "clipped" for flag in peak.flags)
    if (area := _pool(peak)) is None:
        return Amount(None, flags=(*flags, "an isotopologue is missing"), edit=peak.edit)
    if not standard_name or standard_name == peak.target:
        return Amount(area, flags=tuple(flags), edit=peak.edit)
    standard = results.peak(peak.run, standard_name)
    if standard is None or not (standard_area := _pool(standard)):
        return Amount(None, flags=(*flags, "no internal standard peak"), edit=peak.edit)
    flags += ["internal standard needs review"] * (standard.status == "review")
    edits = peak.edit, standard.edit and f"internal standard {standard.edit}"
    return Amount(area / standard_area, flags=tuple(flags), edit="; ".join(filter(None, edits)))


def relative_response(mixed: float, pure: float | None, label: float) -> float:
    """EPA 1625C's, from the ratio of the two ions in the mixture, the pure compound and its label."""
    of_pure = 1.0 if pure is None else (pure + 1) / (pure - mixed)
    return (mixed - label) / (label + 1) * of_pure


def _isotope_diluted(amount: Amount, target: Target) -> Amount:
    if amount.response is None:
        return amount
    if target.pure_ratio and amount.response >= target.pure_ratio:
        return replace(amount, response=None, flags=(*amount.flags, "too little label to correct"))
    response = relative_response(amount.response, target.pure_ratio, target.label_ratio or 0)
    return replace(amount, response=response)


def _levelled_by_day(
    amounts: dict[str, Amount], samples: Mapping[str, Sample]
) -> dict[str, Amount]:
    """As TargetSearch does, but scaled back to the overall median so that the unit stays."""
    days = defaultdict(list)
    for run, amount in amounts.items():
        if samples[run].type in ("sample", "qc") and (amount.response or 0) > 0:
            days[samples[run].day].append(amount.response or 0.0)
    overall = median([response for day in days.values() for response in day] or [1.0])
    factors = {day: overall / median(values) for day, values in days.items()}

    def levelled(run: str, amount: Amount) -> Amount:
        if amount.response is None:
            return amount
        if samples[run].day not in factors:
            return replace(amount, flags=(*amount.flags, "its day has no samples to normalise by"))
        return replace(amount, response=amount.response * factors[samples[run].day])

    return {run: levelled(run, amount) for run, amount in amounts.items()}


def response_basis(target: Target, settings: QuantSettings, traced: bool) -> str:
    """In words, what a response is. A curve holds only for responses of its own kind."""
    standard = target.internal_standard if settings.internal_standards else ""
    return (
        f"m/z {next(iter(target.masses), '')}"
        + f" and {target.labelled_atoms} isotopologues" * traced
        + f" over {standard}" * bool(standard)
        + f", by isotope ratios {target.pure_ratio} and {target.label_ratio}"
        * bool(target.pure_ratio or target.label_ratio)
        + ", less the blanks" * settings.subtract_blanks
        + ", scaled by day" * settings.normalise_days
    )
