"""Choose and change the rules that a batch is judged by."""

from dataclasses import replace
from pathlib import Path

from simat_gui.core.checks.limits import DEFAULT_TITLE
from simat_gui.core.formats.rule_sets import checked, read_rules
from simat_gui.core.model.method.rules import Limit, RuleSet
from simat_gui.core.model.project import Project
from simat_gui.core.support.messages import Report, listed

_CHANGED = " (changed)"
_TWO_SIDED = {
    "refit", "refit_lowest", "icv", "ccv", "qc", "lcs", "surrogate", "spike_recovery", "istd_area",
    "istd_drift", "istd_time", "time", "relative_time", "ion_ratio", "ion_ratio_relative",
}  # fmt: skip
_OF_INTERNAL_STANDARDS = "istd_area", "istd_drift", "istd_time", "carry_over_istd"


def set_rules(project: Project, name: str | Path, report: Report) -> Project:
    """Judge by a shipped rule set, such as "epa-8270e", by a TOML file, or by the "default"."""
    rules = read_rules(name, report.notes)
    known = {"", *(target.name for target in project.targets)}
    if rules and (unknown := sorted({limit.target for limit in rules.limits} - known)):
        report.warn(f"{name}: it has limits for names that are not targets: {listed(unknown)}.")
    for limit in rules.limits if rules else ():
        if needs := _needed_role(project, limit):
            report.warn(
                f"{name}: {limit.code} does nothing for {limit.target}, which is no {needs}."
            )
        if limit.code in _TWO_SIDED and (limit.low is None) != (limit.high is None):
            side = "low" if limit.low is None else "high"
            report.warn(f"{name}: {limit.code} has no {side} limit, so any {side} value passes.")
    return project.with_method(rules=rules)


def _needed_role(project: Project, limit: Limit) -> str:
    """What a limit's target would have to be for the limit to apply; empty if it is that."""
    if (target := project.target(limit.target)) is None:
        return ""
    if (
        limit.code in _OF_INTERNAL_STANDARDS
        and target.name not in project.method.internal_standards
    ):
        return "internal standard"
    return "surrogate" if limit.code == "surrogate" and target.role != "surrogate" else ""


def with_limit(project: Project, code: str, target: str, new: Limit | None) -> Project:
    """Set, add or remove one limit. The set's title then says that it is no longer the original."""
    rules = project.method.rules or RuleSet(DEFAULT_TITLE, is_regulation=False)
    limits: dict[tuple[str, str], Limit | None] = {
        (one.code, one.target): one for one in rules.limits
    }
    limits[code, target] = new and checked(new)
    title = rules.title.removesuffix(_CHANGED) + _CHANGED
    kept = tuple(filter(None, limits.values()))
    if not (kept or rules.is_regulation):
        return project.with_method(rules=None)
    return project.with_method(rules=replace(rules, title=title, limits=kept))
