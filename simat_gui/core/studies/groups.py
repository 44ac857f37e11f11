"""Compare the groups of samples, target by target and time by time."""

from collections.abc import Sequence
from dataclasses import replace

from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.amount import BELOW_LOD
from simat_gui.core.model.results.groups import Comparison, Contrast, Group, Reading
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.studies import statistics
from simat_gui.core.studies.layout import Layout, filled, runs_in, study_layout
from simat_gui.core.studies.readings import reading
from simat_gui.core.studies.statistics import Estimate
from simat_gui.core.support.messages import listed

_ONLY_M0 = "No tracer is set, so only M+0 is measured, and any label lowers it."
_MOST_APART = 0.3  # of their mean; the default limit for two injections of one sample


def compare_groups(project: Project, quantities: Quantities) -> list[Comparison]:
    """A comparison for each analyte and time. Empty unless there are two groups or two times."""
    layout = study_layout(project)
    if len(layout) < 2:
        return []
    comparisons = []
    for target in project.targets:
        if target.name in quantities.analytes:
            comparisons += _comparisons_of(target, project, quantities, layout)
    return _adjusted(comparisons)


def _comparisons_of(
    target: Target, project: Project, quantities: Quantities, layout: Layout
) -> list[Comparison]:
    quantity, unit, readings = _readings_of(target, project, quantities, runs_in(layout))
    groups = filled(layout, readings.__getitem__, _replicates_agree)
    is_only_m0 = bool(target.labelled_atoms) and project.settings.tracing.tracer == "none"
    comparisons = []
    for time in sorted({group.time for group in groups}, key=lambda t: (t is None, t or 0)):
        at_time = tuple(group for group in groups if group.time == time)
        control = _control_at(time, groups)
        others = [group for group in at_time if group is not control]
        contrasts = tuple(contrast(target.name, group, control) for group in others)
        if is_only_m0:
            contrasts = tuple(
                replace(one, remark=f"{_ONLY_M0} {one.remark}".rstrip()) for one in contrasts
            )
        test, p_value = _test_of_all([control, *others]) if control else ("", None)
        comparisons.append(
            Comparison(
                target.name, quantity, unit, at_time, contrasts, test, p_value, None, is_only_m0
            )
        )
    return comparisons


def _replicates_agree(lowest: float, highest: float) -> bool:
    return highest - lowest <= _MOST_APART * abs(highest + lowest) / 2


def _control_at(time: float | None, groups: Sequence[Group]) -> Group | None:
    """The control for one time.

    A control that was sampled only once is used for every time. With a single group, its first time
    is the control.
    """
    controls = [group for group in groups if group.name == groups[0].name]
    if len(controls) in (1, len(groups)):
        return controls[0]
    return next((group for group in controls if group.time == time), None)


def _readings_of(
    target: Target, project: Project, quantities: Quantities, samples: Sequence[str]
) -> tuple[str, str, dict[str, Reading]]:
    """What the values are, their unit, and each sample's reading."""
    reported = {sample: quantities.reported_from(sample, target.name) for sample in samples}
    has_curve = quantities.calibrations[target.name].curve is not None
    is_per_amount = any(project.samples[run].amount for run in reported.values())

    values: dict[str, float] = {}
    why_none: dict[str, str] = {}
    units = set()
    for run in reported.values():
        amount, sample = quantities.amounts.get((run, target.name)), project.samples[run]
        # If other samples are divided by their amounts, one without an amount is on another scale.
        if sample.has_unknown_factor or (is_per_amount and not sample.amount):
            why_none[run] = "its amount or dilution is not known"
        elif amount and has_curve and amount.concentration is not None:
            values[run] = amount.concentration
            units.add(amount.unit)
        elif amount and has_curve and BELOW_LOD in amount.flags:
            # The peak is no larger than the blank or the curve's intercept. To leave out the
            # lowest specimens would raise the mean.
            values[run] = 0.0
            units.add(amount.unit)
        elif amount and not has_curve and amount.response is not None:
            values[run] = amount.response * sample.factor
            units.add(f"per {sample.amount_unit or 'amount of sample'}" if is_per_amount else "")
        elif amount:
            why_none[run] = ", ".join(flag.text for flag in amount.flags)
    if len(units) > 1:
        why_none |= dict.fromkeys(values, "the samples' units differ")
        values = {}

    if has_curve:
        quantity = "concentration"
    elif target.internal_standard and project.settings.quantitation.internal_standards:
        quantity = "area ratio"
    elif project.method.cluster(target):
        quantity = "corrected pool area"  # more than the peak's, by the natural isotopes beyond M+n
    else:
        quantity = "area"
    readings = {
        sample: reading(
            project, quantities, run, target.name, values.get(run), why_none.get(run) or "no result"
        )
        for sample, run in reported.items()
    }
    return quantity, ", ".join(sorted(units)), readings


def contrast(target: str, group: Group, control: Group | None) -> Contrast:
    """The fold change, its interval and its p. A remark explains any that cannot be given."""
    bare = Contrast(target, group, control)
    if control is None:
        return replace(bare, remark="The control has no sample at this time.")
    if group.mean is None or control.mean is None:
        lacking = (
            f"Absent from all of {one.title}."
            if one.is_absent
            else f"No value in {one.title} ({one.why_unmeasured})."
            for one in (group, control)
            if one.mean is None
        )
        return replace(bare, remark=" ".join(lacking))

    remarks, fold, low, high, p_value = [], None, None, None, None
    if control.mean > 0 and group.mean >= 0:
        fold = group.mean / control.mean
    else:
        remarks.append("A mean is not above zero, so there is no fold change.")
    if group.sd is None or control.sd is None:
        remarks.append("A test needs two specimens on each side.")
    elif group.sd == 0 and control.sd == 0:
        remarks.append("The values do not vary, so there is no test.")
    else:
        estimates = Estimate.of(group.values), Estimate.of(control.values)
        p_value = statistics.welch_p(*estimates)
        if fold:
            low, high = statistics.fold_interval(*estimates)
    if group.absent or control.absent:
        remarks.append("The means leave out the samples where it is absent.")
    remarks += [
        f"{one.unmeasured} of {one.title} left out ({one.why_unmeasured})."
        for one in (group, control)
        if one.unmeasured
    ]
    remarks += [
        f"The replicates of {listed(one.disagreeing)} in {one.title} disagree."
        for one in (group, control)
        if one.disagreeing
    ]
    return Contrast(target, group, control, fold, low, high, p_value, remark=" ".join(remarks))


def _test_of_all(groups: Sequence[Group]) -> tuple[str, float | None]:
    """Welch's test or ANOVA over the groups that have two values or more.

    The first group is the control, and must be among them.
    """
    taking_part = [group for group in groups if group.sd is not None]
    if len(taking_part) < 2 or groups[0].sd is None or not any(g.sd for g in taking_part):
        return "", None
    values = [group.values for group in taking_part]
    if len(values) == 2:
        return "Welch", statistics.welch_p(Estimate.of(values[1]), Estimate.of(values[0]))
    return "ANOVA", statistics.anova_p(values)


def _adjusted(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Each kind of p is adjusted over the whole study: all analytes, groups and times."""
    overall = statistics.benjamini_hochberg([one.p_value for one in comparisons])
    p_values = [each.p_value for one in comparisons for each in one.contrasts]
    against_control = iter(statistics.benjamini_hochberg(p_values))
    adjusted = []
    for one, adjusted_p in zip(comparisons, overall, strict=True):
        contrasts = tuple(replace(each, adjusted_p=next(against_control)) for each in one.contrasts)
        adjusted.append(replace(one, contrasts=contrasts, adjusted_p=adjusted_p))
    return adjusted


def ranked_contrasts(comparisons: Sequence[Comparison]) -> list[Contrast]:
    """First the targets that are absent from one side, and then the rest by their p."""
    contrasts = (each for one in comparisons for each in one.contrasts)
    return sorted(
        contrasts, key=lambda c: (not c.is_all_or_nothing, c.p_value is None, c.p_value or 0)
    )


def by_target(comparisons: Sequence[Comparison]) -> dict[str, list[Comparison]]:
    grouped: dict[str, list[Comparison]] = {}
    for one in comparisons:
        grouped.setdefault(one.target, []).append(one)
    return grouped
