"""Compare the groups of samples, target by target."""

import warnings
from dataclasses import replace
from statistics import fmean

import numpy as np

from simat_gui.core.model.groups import Comparison, Group, Specimen
from simat_gui.core.model.project import Project
from simat_gui.core.model.quantities import Quantities
from simat_gui.core.model.sample import first_injections
from simat_gui.core.model.target import Target

_CONTROLS = "control", "ctrl", "untreated", "vehicle", "wt"
_Layout = dict[str, list[tuple[str, ...]]]  # by group, the runs of each specimen


def group_layout(project: Project) -> _Layout:
    """The control first."""
    groups: dict[str, dict[object, list[str]]] = {}
    measured = set(project.results.runs if project.results else ())
    repeats = first_injections(project.samples)
    for run, sample in project.samples.items():
        if sample.type == "sample" and sample.group and run in measured and run not in repeats:
            groups.setdefault(sample.group, {}).setdefault(sample.specimen or (run,), []).append(
                run
            )
    chosen = project.batch.control_group
    names = sorted(groups, key=lambda name: (name != chosen, name.casefold() not in _CONTROLS))
    return {name: list(map(tuple, groups[name].values())) for name in names}


def compare_groups(project: Project, quantities: Quantities) -> list[Comparison]:
    """Empty unless there are two groups. The p values are adjusted over the analytes."""
    if len(layout := group_layout(project)) < 2:
        return []
    from scipy.stats import false_discovery_control  # slow to import

    found = [
        _tested(_comparison(project, quantities, target, layout))
        for target in project.targets
        if target.name in quantities.analytes
    ]
    p_values = [one.p_value for one in found if one.p_value is not None]
    adjusted = iter(np.atleast_1d(false_discovery_control(p_values)).tolist())
    return [c if c.p_value is None else replace(c, adjusted_p=next(adjusted)) for c in found]


def _comparison(
    project: Project, quantities: Quantities, target: Target, layout: _Layout
) -> Comparison:
    has_curve, results = quantities.calibrations[target.name].curve is not None, project.curated
    as_ratio = target.internal_standard and project.settings.quantitation.internal_standards

    def value(first_injection: str) -> float | None:
        run = quantities.reported_from(first_injection, target.name)
        amount, sample = quantities.amounts.get((run, target.name)), project.samples[run]
        if sample.has_unknown_factor:
            return None
        if amount is None or amount.response is None or has_curve:
            return amount.concentration if amount else None
        return amount.response * sample.dilution / (sample.amount or 1)

    def specimen(runs: tuple[str, ...]) -> Specimen:
        known = [one for one in map(value, runs) if one is not None]
        return Specimen(runs, fmean(known) if known else None)

    groups = []
    for name, specimens in layout.items():
        runs = [run for own in specimens for run in own]
        reported = (quantities.reported_from(run, target.name) for run in runs)
        peaks = (results.peak(run, target.name) for run in reported) if results else ()
        doubtful = sum(peak.status == "review" for peak in peaks if peak)
        absent = sum(value(run) is None for run in runs)
        groups.append(Group(name, tuple(map(specimen, specimens)), absent, doubtful))
    quantity = "concentration" if has_curve else "area ratio" if as_ratio else "area"
    return Comparison(target.name, quantity, tuple(groups))


def _tested(comparison: Comparison) -> Comparison:
    """Among the groups that have two values or more. The control must be one of them."""
    from scipy.stats import f_oneway, ttest_ind

    samples = [group.values for group in comparison.groups if len(group.values) > 1]
    if len(samples) < 2 or len(comparison.groups[0].values) < 2 or not any(map(np.ptp, samples)):
        return comparison
    with warnings.catch_warnings(action="ignore"):  # of a group whose values are all the same
        if len(samples) == 2:
            test, p_value = "Welch", ttest_ind(samples[0], samples[1], equal_var=False).pvalue
        else:
            test, p_value = "ANOVA", f_oneway(*samples).pvalue
    return replace(comparison, test=test, p_value=float(p_value))
