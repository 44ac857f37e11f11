"""A target's response in each run: its area, over that of its internal standard."""

from collections import defaultdict
from statistics import median

from msgspec import structs

from simat_gui.core.model.batch import needs_review
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount, AmountFlag
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.quantitation.measured import Measured
from simat_gui.core.quantitation.sequence import RunSequence


def responses(measured: Measured) -> dict[str, Amount]:
    """The target's response in each run, in the order of injection."""
    target, has_standard = measured.target, bool(measured.method.standard_name(measured.target))
    amounts = {}
    for run in measured.sequence.order:
        if peak := measured.peaks.get(run):
            amounts[run] = _own_response(peak)
            if has_standard:
                amounts[run] = _over_standard(amounts[run], measured.standard_peaks.get(run))
    if has_standard and (target.pure_ratio or target.label_ratio):
        amounts = {run: _isotope_diluted(amount, target) for run, amount in amounts.items()}
    if scales_by_day(measured.method):
        return _scaled_by_day(amounts, measured.sequence)
    return amounts


def scales_by_day(method: Method) -> bool:
    """Never under a regulation: a sample's result must not depend on the other samples."""
    return method.settings.quantitation.normalise_days and not method.is_regulated


def area_of(peak: Peak | None) -> float | None:
    """A peak's area.

    For a traced target it is the corrected total, which a label does not change.
    """
    if peak is None:
        return None
    if peak.is_cluster:
        return peak.label.total_area if peak.label else None
    return peak.area


def _is_clipped(peak: Peak) -> bool:
    return any(one.code == "clipped" for one in peak.flags)


def _own_response(peak: Peak) -> Amount:
    flags: list[AmountFlag] = []
    if peak.flags or peak.status == "review":
        if needs_review(peak):
            flags.append(flag.PEAK_UNREVIEWED)
        if _is_clipped(peak):
            flags.append(flag.PEAK_CLIPPED)
    if peak.area is None:
        flags.append(flag.ABSENT if peak.status == "absent" else flag.NOT_MONITORED)
    elif area_of(peak) is None:
        flags.append(flag.ISOTOPOLOGUE_MISSING)
    return Amount(area_of(peak), flags=tuple(flags), edit=peak.edit)


def _over_standard(amount: Amount, standard: Peak | None) -> Amount:
    if standard is None or not (standard_area := area_of(standard)):
        return Amount(None, flags=(*amount.flags, flag.NO_STANDARD), edit=amount.edit)
    if amount.response is None:
        return amount
    flags, edit = amount.flags, amount.edit
    if standard.status == "review":
        flags = *flags, flag.STANDARD_UNREVIEWED
    if standard.flags and _is_clipped(standard):
        flags = *flags, flag.STANDARD_CLIPPED
    if standard.manual:
        edit = "; ".join(filter(None, (edit, f"internal standard {standard.edit}")))
    return Amount(amount.response / standard_area, flags=flags, edit=edit)


def relative_response(mixed: float, pure: float | None, label: float) -> float:
    """The relative response for isotope dilution, after EPA 1625C.

    The arguments are the ratios of the two ions in the mixture, in the pure compound and in the
    pure labelled standard.
    """
    of_pure = 1.0 if pure is None else (pure + 1) / (pure - mixed)
    return (mixed - label) / (label + 1) * of_pure


def _isotope_diluted(amount: Amount, target: Target) -> Amount:
    if amount.response is None:
        return amount
    if target.pure_ratio and amount.response >= target.pure_ratio:
        return structs.replace(amount, response=None, flags=(*amount.flags, flag.TOO_LITTLE_LABEL))
    response = relative_response(amount.response, target.pure_ratio, target.label_ratio or 0)
    return structs.replace(amount, response=response)


def _scaled_by_day(amounts: dict[str, Amount], sequence: RunSequence) -> dict[str, Amount]:
    """Divide by each day's median as TargetSearch does, then multiply by the overall median."""
    days = defaultdict(list)
    for run in sequence.runs("sample", "qc"):
        if run in amounts and (response := amounts[run].response) and response > 0:
            days[sequence.samples[run].day].append(response)
    overall = median([response for day in days.values() for response in day] or [1.0])
    factors = {day: overall / median(values) for day, values in days.items()}

    def scaled(run: str, amount: Amount) -> Amount:
        factor = factors.get(sequence.samples[run].day)
        if amount.response is None or len(factors) < 2:
            return amount
        if factor is None:
            return structs.replace(amount, flags=(*amount.flags, flag.DAY_NOT_SCALED))
        flags = *amount.flags, flag.SCALED_BY_DAY
        return structs.replace(amount, response=amount.response * factor, flags=flags)

    return {run: scaled(run, amount) for run, amount in amounts.items()}


def response_in_words(method: Method, target: Target) -> str:
    """Such as "m/z 202 over Chrysene-d12 (m/z 240)"."""
    words = _ion_in_words(method, target)
    if standard := method.standard_of(target):
        spiked = f", spiked at {standard.spiked:g}" if standard.spiked else ""
        words += f" over {standard.name} ({_ion_in_words(method, standard)}{spiked})"
    if target.pure_ratio or target.label_ratio:
        words += f", by isotope ratios {target.pure_ratio} and {target.label_ratio}"
    return f"{words}, scaled by day" if scales_by_day(method) else words


def _ion_in_words(method: Method, target: Target) -> str:
    words = f"m/z {next(iter(target.masses), '')}"
    if method.cluster(target):
        words += f" and {target.labelled_atoms} isotopologues"
    return f"{words} over {target.span_min:g} min" if target.span_min else words
