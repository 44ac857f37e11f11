"""A grade for each target of a method, from the method check, the ions' purity and the trial."""

from dataclasses import dataclass
from typing import Literal

from simat_gui.core.design.choice import RISKY_PURITY
from simat_gui.core.design.method import build_method
from simat_gui.core.model.method.sim_method import Problem
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method.designing import quantifier_purities
from simat_gui.core.steps.method.trial import Trial, Tried, try_method
from simat_gui.core.support.messages import InputError, Report
from simat_gui.core.tracing.formulas import why_untraceable

# From the worst to the best. "unknown" means that nothing was found for or against the target.
Grade = Literal["failed", "review", "unknown", "passed"]
GRADES: tuple[Grade, ...] = "failed", "review", "unknown", "passed"


@dataclass(frozen=True)
class Standing:
    grade: Grade
    brief: str
    sentences: tuple[str, ...]  # all that is to be said of the target, the gravest first
    tried: Tried | None


@dataclass(frozen=True)
class Appraisal:
    standings: dict[str, Standing]
    purities: dict[str, float]
    trial: Trial | None
    why_no_trial: str  # of a project that has a background run


def appraise(project: Project, report: Report) -> Appraisal:
    """Grade each target. The method is tried on the project's background runs, if it has any."""
    trial, why_no_trial = None, ""
    if project.batch.backgrounds and any(target.ions for target in project.targets):
        try:
            trial = try_method(project, Report(progress=report.progress))
        except InputError as error:
            why_no_trial = str(error)
    purities, problems = quantifier_purities(project, report), build_method(project).problems
    tried = {one.peak.target: one for one in trial.targets} if trial else {}
    standings = {
        target.name: _standing(
            [*_untraceable(project, target), *(p for p in problems if p.target == target.name)],
            purities.get(target.name),
            tried.get(target.name),
        )
        for target in project.targets
    }
    return Appraisal(standings, purities, trial, why_no_trial)


def _untraceable(project: Project, target: Target) -> list[Problem]:
    if target.labelled_atoms and (why := why_untraceable(target, project.settings.tracing.tracer)):
        return [Problem(f"{target.name} {why}.", "unmeasured", target.name, brief=why)]
    return []


def _standing(problems: list[Problem], purity: float | None, tried: Tried | None) -> Standing:
    findings: list[tuple[Grade, str, str]] = [
        ("review" if problem.severity == "doubtful" else "failed", problem.brief, problem.text)
        for problem in problems
    ]
    if tried is not None:
        findings.append(_finding_of_trial(tried))
    # If the trial found a peak, its finding covers the purity.
    if purity is not None and not (tried and tried.peak.area):
        brief = f"quantifier {purity:.0%} pure"
        findings.append(("review" if purity < RISKY_PURITY else "passed", brief, ""))
    findings.sort(key=lambda finding: GRADES.index(finding[0]))
    grade, brief, _ = findings[0] if findings else ("unknown", "no spectrum to judge by", "")
    return Standing(grade, brief, tuple(text for *_, text in findings if text), tried)


def _finding_of_trial(tried: Tried) -> tuple[Grade, str, str]:
    peak = tried.peak
    if not peak.area:
        return "unknown", tried.brief, " ".join([f"{peak.run} has no peak of it.", *tried.remarks])
    facts = [f"The trial finds a peak at {peak.rt_min:.2f} min"]
    if peak.signal_to_noise:
        facts.append(f"S/N {peak.signal_to_noise:,.0f} in the scan")
    if tried.gain:
        facts.append(f"an estimated {tried.gain:.0f} times that in SIM")
    if tried.points:
        facts.append(f"{tried.points:.0f} points across it")
    grade: Grade = "passed" if tried.status == "found" else "review"
    return grade, tried.brief, " ".join([*tried.remarks, f"{', '.join(facts)}."])
