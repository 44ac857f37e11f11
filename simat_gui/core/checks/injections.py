"""Choose which of a sample's injections each target is reported from."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from msgspec import structs

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.recovery_checks import relative_difference_pct
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.amount import ABSENT, Amount
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.quantitation.sequence import RunSequence
from simat_gui.core.quantitation.units import distinct_units
from simat_gui.core.support.messages import listed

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

    def rank(run: str, target: str, runs: Sequence[str]) -> tuple[object, ...]:
        amount = amounts.get((run, target), Amount(None))
        others = (amounts.get((other, target), Amount(None)) for other in runs)
        letters = {one.letter for one in amount.qualifiers}
        return (
            (run, target) not in by_hand,
            not amount.has_result,
            any(_hides(amount, other) for other in others),
            amount.has_failed,
            "E" in letters,
            len(letters - _ONLY_LESS_EXACT),
            project.samples[run].dilution,
        )

    return {
        (sample, target): min(reversed(runs), key=lambda run: rank(run, target, runs))
        for sample, runs in repeated.items()
        for target in analytes
    }


def _hides(diluted: Amount, other: Amount) -> bool:
    """Whether an injection was diluted so far that it misses what another one shows."""
    letters = {one.letter for one in other.qualifiers}
    is_shown = other.has_result and not other.is_below_limit and not letters & _MAY_NOT_BE_THERE
    limit = diluted.reporting_limit or 0.0
    return diluted.is_below_limit and is_shown and limit > (other.reporting_limit or limit)


def agreement_checks(
    project: Project,
    repeated: Mapping[str, tuple[str, ...]],
    analytes: Sequence[str],
    amounts: Mapping[Cell, Amount],
    failures: Iterable[Check],
) -> Iterator[Check]:
    """Two injections that contradict each other leave both in doubt."""
    shares = _shares_of_internal_standard(failures)
    for target in analytes:
        rule = rules_in_force(project.method).limit("rpd", target)
        limit_pct = (rule.high if rule else None) or _AGREEMENT_PCT
        for sample, runs in repeated.items():
            results = {run: amounts[run, target] for run in runs if (run, target) in amounts}
            if len(units := distinct_units([one.unit for one in results.values()])) > 1:
                remark = f"The injections of {sample} are in different units: {listed(units)}."
                yield Check("sheet", target, "", "not made", None, None, remark, runs, (target,))
                continue
            if not any(one.has_result for one in results.values()):
                results = _responses_as_results(project, results)
            spans = {
                run: _span(one, shares.get((run, target), 1.0)) for run, one in results.items()
            }
            for a, b in _contradictions(spans, limit_pct):
                remark = f"The results of {target} in {a} and {b} are over {limit_pct:g} % apart."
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


def _responses_as_results(project: Project, amounts: Mapping[str, Amount]) -> dict[str, Amount]:
    """Without a curve, responses are compared. An absence counts only at the lowest dilution."""
    factors = {run: project.samples[run].factor for run in amounts}
    results = {}
    for run, amount in amounts.items():
        if amount.response is not None:
            results[run] = structs.replace(amount, concentration=amount.response * factors[run])
        elif amount.flags == (ABSENT,) and factors[run] == min(factors.values()):
            results[run] = structs.replace(amount, is_below_limit=True)
    return results


def _contradictions(
    spans: Mapping[str, tuple[float, float] | None], limit_pct: float
) -> Iterator[tuple[str, str]]:
    """The pairs of runs whose ranges of concentration lie further apart than the limit."""
    known = {run: span for run, span in spans.items() if span}
    for (a, first), (b, second) in combinations(known.items(), 2):
        lower, higher = min(first[1], second[1]), max(first[0], second[0])
        if higher > lower and (relative_difference_pct(lower, higher) or 0) > limit_pct:
            yield a, b


def _shares_of_internal_standard(failures: Iterable[Check]) -> dict[Cell, float]:
    """Where an internal standard was too small, the share of its usual area that was left."""
    shares: dict[Cell, float] = {}
    for check in failures:
        if check.code == "istd_area" and check.value_pct is not None:
            is_a_difference = check.key == "istd_drift"
            share = 1 + check.value_pct / 100 if is_a_difference else check.value_pct / 100
            shares |= {(check.run, target): min(share, 1.0) for target in check.targets}
    return shares


def _span(amount: Amount, standard_share: float) -> tuple[float, float] | None:
    """The range of concentrations that agree with an injection; None if it is no evidence."""
    if not amount.has_result:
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
