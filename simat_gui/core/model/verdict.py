"""The verdict on a batch: what failed, which results it touches, and what to do."""

from collections.abc import Sequence
from dataclasses import dataclass

from simat_gui.core.model.check_kinds import KINDS
from simat_gui.core.model.checks import Check
from simat_gui.core.model.messages import counted, listed
from simat_gui.core.model.peak import Cell
from simat_gui.core.model.quantities import Quantities

# Another injection does not mend a doubtful identity, a matrix effect or an estimate.
_MENDED_BY_INJECTING = set("CVIBSLE")
_SAID_ONCE = "review", "estimate"  # for the whole batch, not for each run
_POSITION = {key: position for position, key in enumerate(KINDS)}


@dataclass(frozen=True)
class Problem:
    """The failed checks of one kind and one run."""

    checks: tuple[Check, ...]
    samples: tuple[str, ...]  # the runs whose reported results it touches

    @property
    def where(self) -> str:
        return listed(list(dict.fromkeys(check.where for check in self.checks)), 3)

    @property
    def text(self) -> str:
        first, count = self.checks[0], len(self.checks)
        if count == 1:
            return first.sentence
        if first.rule is None:
            return f"{first.sentence} There are {count - 1:,} more like it."
        what = f"The {first.kind} check{first.place}"
        if not first.made:
            return f"{what} could not be made for {counted(count, 'target')}. {first.remark}"
        failures = [f"{check.target} ({check.figures})" for check in self.checks]
        return f"{what} failed for {listed(failures, 4)}."

    @property
    def advice(self) -> str:
        return self.checks[0].advice if self.samples else "It touches no reported result."

    @property
    def to_inject(self) -> list[str]:
        first = self.checks[0]
        is_setting = first.key == "blank_subtracted"
        if not self.samples or is_setting or first.letter not in _MENDED_BY_INJECTING:
            return []
        return list(dict.fromkeys(filter(None, (first.run, *self.samples))))


@dataclass(frozen=True)
class Verdict:
    problems: tuple[Problem, ...]  # those that touch a result first
    results: int  # that are reported
    failures: int  # the reported results that carry a failed check
    passes: bool
    sentence: str

    @property
    def to_inject(self) -> list[str]:
        return list(dict.fromkeys(run for problem in self.problems for run in problem.to_inject))

    @property
    def text(self) -> str:
        again = self.to_inject
        return f"{self.sentence} Inject again: {listed(again, 12)}." if again else self.sentence


def checks_summary(checks: Sequence[Check]) -> str:
    if not checks:
        return "no run is a blank, a standard or a QC, so nothing is checked"
    unmade = sum(check.outcome == "not made" for check in checks)
    failed = sum(check.is_failure for check in checks) - unmade
    text = f"{failed:,} of {counted(len(checks), 'check')} failed"
    return f"{text}, and {unmade:,} could not be made" if unmade else text


def verdict_on(quantities: Quantities) -> Verdict:
    groups: dict[tuple[bool, int, str, str], list[Check]] = {}
    for check in quantities.standing:
        if check.is_failure:
            where = "" if check.key in _SAID_ONCE else check.where
            key = not check.made, _POSITION[check.key], where, check.batch
            groups.setdefault(key, []).append(check)
    failed: set[Cell] = set()
    problems = []
    for key in sorted(groups, key=lambda key: key[:2]):
        cells = _reported_cells(quantities, groups[key])
        failed.update(cells)
        problems.append(Problem(tuple(groups[key]), tuple(dict.fromkeys(run for run, _ in cells))))
    problems.sort(key=lambda problem: not problem.samples)
    results = len(quantities.injections) * len(quantities.analytes)
    # A batch of standards and controls alone is judged by its checks.
    passes = not failed if results else not problems
    sentence = _sentence(quantities, problems, len(failed), results, passes)
    return Verdict(tuple(problems), results, len(failed), passes, sentence)


def _reported_cells(quantities: Quantities, checks: list[Check]) -> list[Cell]:
    analytes = set(quantities.analytes)
    return [
        (run, target)
        for check in checks
        for target in check.targets
        if target in analytes
        for run in check.runs
        if quantities.is_reported(run, target)
    ]


def _sentence(
    quantities: Quantities, problems: list[Problem], failures: int, results: int, passes: bool
) -> str:
    title, checks = quantities.rules_title, sum(len(part.checks) for part in quantities.parts)
    checks += len(quantities.batch_checks)
    if failures:
        verb = "carries" if failures == 1 else "carry"
        share = f"{failures:,} of {counted(results, 'result')}"
        return f"The batch does not pass {title}: {share} {verb} a failed check."
    if not passes:
        return f"The batch does not pass {title}: {checks_summary(quantities.checks)}."
    if problems:
        others = counted(sum(len(problem.checks) for problem in problems), "failed check")
        return f"The reported results pass {title}. The batch has {others}, but none touches them."
    if not checks:
        return "Nothing could be checked, because no run is a blank, a standard or a QC."
    return f"The batch passes {title}, after {counted(checks, 'check')}."
