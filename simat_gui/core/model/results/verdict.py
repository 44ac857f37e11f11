"""The verdict on a batch: what failed, which results it affects, and what to do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from simat_gui.core.model.results.check_kinds import KINDS
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.quantities import Quantities, TargetResults
from simat_gui.core.support.memo import once_for_each
from simat_gui.core.support.messages import counted, listed

# Letters that a new injection can clear. It cannot clear a doubtful identity, a matrix effect or an
# estimate.
_MENDED_BY_INJECTING = set("CVIBSLE")
_RunsByTarget = dict[str, set[str]]
_Groups = dict[tuple[str, str, str, str], list[Check]]
_SAID_ONCE = "review", "estimate"  # checks that make one problem for the whole batch, not one a run
_POSITION = {key: position for position, key in enumerate(KINDS)}


@dataclass(frozen=True)
class Problem:
    """The failed checks of one kind and one run."""

    checks: tuple[Check, ...]
    _quantities: Quantities = field(repr=False, compare=False)

    @cached_property
    def samples(self) -> tuple[str, ...]:
        """The runs whose reported results it affects."""
        return _in_order(self._quantities, _reported(self._quantities, _touched(self.checks)))

    @cached_property
    def touches_a_result(self) -> bool:
        reported = self._quantities.reported_runs
        return any(
            not reported[target].isdisjoint(check.runs)
            for check in self.checks
            for target in check.targets
            if target in reported
        )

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
        return self.checks[0].advice if self.touches_a_result else "It touches no reported result."


@dataclass(frozen=True)
class Verdict:
    problems: tuple[Problem, ...]  # those that affect a reported result come first
    results: int  # how many results are reported
    failures: int  # how many of them carry a failed check
    passes: bool
    sentence: str
    to_inject: list[str]  # the failed controls, and then the samples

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
    problems = _problems(quantities)
    by_part = [_touched_in(part) for part in quantities.parts]
    by_part.append(_touched_and_mendable(quantities.batch_checks))
    failed = _reported(quantities, *(touched for touched, _ in by_part))
    mendable = _reported(quantities, *(curable for _, curable in by_part))
    controls = (
        run
        for problem in problems
        if _is_mendable(problem.checks[0]) and problem.touches_a_result
        for run in (problem.checks[0].run, *problem.checks[0].spoiled_controls)
    )
    to_inject = [run for run in dict.fromkeys(controls) if run and run not in quantities.sample_of]
    to_inject += _in_order(quantities, mendable)
    failures = sum(map(len, failed.values()))
    results = len(quantities.injections) * len(quantities.analytes)
    # A batch of standards and controls alone is judged by its checks.
    passes = not failures if results else not problems
    sentence = _sentence(quantities, problems, failures, results, passes)
    return Verdict(tuple(problems), results, failures, passes, sentence, to_inject)


def _grouped(checks: Iterable[Check]) -> _Groups:
    groups: _Groups = {}
    for check in checks:
        where = "" if check.key in _SAID_ONCE else check.where
        groups.setdefault((check.outcome, check.key, where, check.batch), []).append(check)
    return groups


@once_for_each
def _grouped_in(part: TargetResults) -> _Groups:
    return _grouped(part.standing)


def _problems(quantities: Quantities) -> list[Problem]:
    groups: _Groups = {}
    of_the_batch = _grouped(check for check in quantities.batch_checks if check.stands)
    for own in (*map(_grouped_in, quantities.parts), of_the_batch):
        for key, checks in own.items():
            groups.setdefault(key, []).extend(checks)
    problems = [
        Problem(tuple(group), quantities) for group in groups.values() if group[0].is_failure
    ]
    return sorted(
        problems,
        key=lambda p: (not p.touches_a_result, not p.checks[0].made, _POSITION[p.checks[0].key]),
    )


def _is_mendable(check: Check) -> bool:
    """Whether a new injection could clear this failure."""
    if check.key == "blank_subtracted" or check.is_of_a_stored_icv:
        return False
    return check.letter in _MENDED_BY_INJECTING


def _touched(checks: Iterable[Check]) -> _RunsByTarget:
    """For each target, the runs that these checks affect."""
    runs: _RunsByTarget = {}
    for check in checks:
        for target in check.targets:
            runs.setdefault(target, set()).update(check.runs)
    return runs


def _touched_and_mendable(checks: Iterable[Check]) -> tuple[_RunsByTarget, _RunsByTarget]:
    """The results that the failed checks affect, and those that a new injection could clear."""
    failures = [check for check in checks if check.is_failure]
    return _touched(failures), _touched(filter(_is_mendable, failures))


@once_for_each
def _touched_in(part: TargetResults) -> tuple[_RunsByTarget, _RunsByTarget]:
    return _touched_and_mendable(part.standing)


def _reported(quantities: Quantities, *touched: _RunsByTarget) -> _RunsByTarget:
    """Of all the affected results, those that are reported for a sample."""
    runs: _RunsByTarget = {}
    reported = quantities.reported_runs
    for runs_by_target in touched:
        for target, affected in runs_by_target.items():
            if target in reported:
                runs.setdefault(target, set()).update(affected & reported[target])
    return runs


def _in_order(quantities: Quantities, runs: _RunsByTarget) -> tuple[str, ...]:
    of_any_target = set[str]().union(*runs.values())
    return tuple(run for run in quantities.sample_of if run in of_any_target)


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
