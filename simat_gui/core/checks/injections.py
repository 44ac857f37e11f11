"""Choose which of a sample's injections each target is reported from."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.checks.recovery_checks import relative_difference_pct
from simat_gui.core.model.amount import Amount
from simat_gui.core.model.checks import Check
from simat_gui.core.model.method import Method
from simat_gui.core.model.peak import Cell
from simat_gui.core.model.project import Project
from simat_gui.core.quantitation.sequence import RunSequence

_ONLY_LESS_EXACT = {"J", "H"}  # these letters do not say that anything went wrong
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
    """The least diluted injection that passes, and of equals the last, unless the chemist chose."""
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
) -> Iterator[Check]:
    """Two sound injections that contradict each other leave both in doubt."""
    for target in analytes if repeated else ():
        rule = rules_in_force(method).limit("rpd", target)
        limit_pct = (rule.high if rule else None) or _AGREEMENT_PCT
        for sample, runs in repeated.items():
            spans = {run: _span(amounts.get((run, target))) for run in runs}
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
                        None,
                        None,
                        remark,
                        (a, b),
                        (target,),
                        False,
                    )


def _span(amount: Amount | None) -> tuple[float, float] | None:
    """The concentrations that an injection allows; None if it is no evidence."""
    if amount is None or not amount.has_result:
        return None
    letters = {one.letter for one in amount.qualifiers} - _ONLY_LESS_EXACT
    if amount.is_below_limit:
        return None if letters else (0.0, amount.reporting_limit or 0.0)
    found = amount.concentration or 0.0
    if letters == {"E"}:  # a detector that saturates reads low
        return found, math.inf
    return None if letters else (found, found)
