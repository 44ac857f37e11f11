"""Choose which of a sample's injections each target is reported from."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.recovery_checks import relative_difference_pct
from simat_gui.core.model.method.method import Method
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.quantitation.sequence import RunSequence

_ONLY_LESS_EXACT = {"J", "H"}  # these letters do not say that anything went wrong
_MAY_NOT_BE_THERE = {"N", "B"}  # the signal may be another compound's, or come from elsewhere
_OFF_AT_MOST = (
    2.0  # how many times too high a failed injection can read, its internal standard aside
)
_OF_THE_PREPARATION = "blank", "blank_response", "lcs"
_AGREEMENT_PCT = 30.0  # where the rules set no limit for duplicates


def injections_of_samples(sequences: Sequence[RunSequence]) -> dict[str, tuple[str, ...]]:
    """Each sample's measured injections in their order, by the name of its first one."""
    injections: dict[str, list[str]] = {}
    for sequence in sequences:
        for run in sequence.runs("sample"):
            injections.setdefault(sequence.first_injections.get(run, run), []).append(run)
    return {sample: tuple(runs) for sample, runs in injections.items()}


def chosen_injections(
    project: Project,
    repeated: Mapping[str, tuple[str, ...]],
    analytes: Sequence[str],
    amounts: Mapping[Cell, Amount],
) -> dict[Cell, str]:
    """The injection to report, by sample and target.

    It is the user's choice if there is one. Otherwise it is the least diluted injection that
    passes, and the last of equal ones.
    """
    by_hand = {cell for cell, _ in project.batch.chosen_injections}

    def rank(run: str, target: str) -> tuple[object, ...]:
        amount = amounts.get((run, target), Amount(None))
        letters = {one.letter for one in amount.qualifiers}
        return (
            (run, target) not in by_hand,
            not amount.has_result,
            amount.has_failed,
            "E" in letters,
            len(letters - _ONLY_LESS_EXACT),
            project.samples[run].dilution,
        )

    return {
        (sample, target): min(reversed(runs), key=lambda run: rank(run, target))
        for sample, runs in repeated.items()
        for target in analytes
    }


def agreement_checks(
    method: Method,
    repeated: Mapping[str, tuple[str, ...]],
    analytes: Sequence[str],
    amounts: Mapping[Cell, Amount],
    failures: Iterable[Check],
) -> Iterator[Check]:
    """Two injections that contradict each other leave both in doubt."""
    shares = _shares_of_internal_standard(failures)
    for target in analytes:
        rule = rules_in_force(method).limit("rpd", target)
        limit_pct = (rule.high if rule else None) or _AGREEMENT_PCT
        for sample, runs in repeated.items():
            spans = {
                run: _span(amounts.get((run, target)), shares.get((run, target), 1.0))
                for run in runs
            }
            sound = {run: span for run, span in spans.items() if span}
            for (a, first), (b, second) in combinations(sound.items(), 2):
                lower, higher = min(first[1], second[1]), max(first[0], second[0])
                if higher > lower and (relative_difference_pct(lower, higher) or 0) > limit_pct:
                    remark = (
                        f"The results of {target} in {a} and {b} are over {limit_pct:g} % apart."
                    )
                    yield Check(
                        "injections_agree",
                        target,
                        sample,
                        "failed",
                        remark=remark,
                        runs=(a, b),
                        targets=(target,),
                        is_of_a_run=False,
                    )


def _shares_of_internal_standard(failures: Iterable[Check]) -> dict[Cell, float]:
    """Where an internal standard was too small, the share of its usual area that was left."""
    shares: dict[Cell, float] = {}
    for check in failures:
        if check.code == "istd_area" and check.value_pct is not None:
            is_a_difference = check.key == "istd_drift"
            share = 1 + check.value_pct / 100 if is_a_difference else check.value_pct / 100
            shares |= {(check.run, target): min(share, 1.0) for target in check.targets}
    return shares


def _span(amount: Amount | None, standard_share: float) -> tuple[float, float] | None:
    """The range of concentrations that agree with an injection; None if it is no evidence."""
    if amount is None or not amount.has_result:
        return None
    letters = {one.letter for one in amount.qualifiers} - _ONLY_LESS_EXACT
    if amount.is_below_limit:
        return None if letters else (0.0, amount.reporting_limit or 0.0)
    found = amount.concentration or 0.0
    if not letters:
        return found, found
    if letters & _MAY_NOT_BE_THERE:
        return None
    if letters == {"E"}:  # a detector that saturates reads low
        return found, math.inf
    # A failed injection still shows that the target is there. If only its internal standard was
    # lost, the result is too high by just that factor.
    return found * standard_share / _OFF_AT_MOST, math.inf


def of_the_same_extract(
    project: Project, repeated: Mapping[str, tuple[str, ...]], checks: Iterable[Check]
) -> Iterator[Check]:
    """Extend a failed blank or LCS to later injections of the same extracts, in any batch."""
    again = {
        sample: [run for run in runs if run != sample and not project.samples[run].prepared_again]
        for sample, runs in repeated.items()
    }
    for check in checks if again else ():
        kind = check.judged_as or check.key
        is_a_rinse = check.run in project.samples and project.samples[check.run].type == "rinse"
        is_of_the_extract = kind in _OF_THE_PREPARATION and not is_a_rinse
        if check.stands and is_of_the_extract:
            runs = [
                run for first in check.runs for run in again.get(first, ()) if run not in check.runs
            ]
            if runs:
                yield replace(check, runs=tuple(runs))
