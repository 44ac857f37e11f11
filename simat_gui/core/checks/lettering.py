"""Put the letter and the sentence of each failed check on the results that it affects.

A large batch has a million results, so a result gets its letters only when it is first looked at.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from msgspec import structs

from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount, Qualifier
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.peak import Cell
from simat_gui.core.model.results.quantities import TargetResults
from simat_gui.core.quantitation.sums import total
from simat_gui.core.support.memo import once_for_each

_FLAG_OF_LETTER = {"C": flag.DOUBTFUL_CURVE, "I": flag.STANDARD_OUT}


class LetteredAmounts(Mapping[Cell, Amount]):
    """The results by run and target, with their letters."""

    def __init__(self, parts: Sequence[TargetResults], batch_checks: Sequence[Check]) -> None:
        self._parts, self._batch_checks = parts, batch_checks
        self._by_target: dict[str, tuple[dict[str, Amount], dict[str, list[Qualifier]]]] = {}
        self._lettered: dict[Cell, Amount] = {}

    def __getitem__(self, cell: Cell) -> Amount:
        run, target = cell
        if target not in self._by_target:
            self._by_target[target] = self._amounts_and_qualifiers(target)
        amounts, qualifiers = self._by_target[target]
        if run not in qualifiers:
            return amounts[run]
        if cell not in self._lettered:
            self._lettered[cell] = _with_letters(
                amounts[run], tuple(dict.fromkeys(qualifiers[run]))
            )
        return self._lettered[cell]

    def __iter__(self) -> Iterator[Cell]:
        return ((run, part.calibration.target) for part in self._parts for run in part.amounts)

    def __len__(self) -> int:
        return sum(len(part.amounts) for part in self._parts)

    def _amounts_and_qualifiers(
        self, target: str
    ) -> tuple[dict[str, Amount], dict[str, list[Qualifier]]]:
        """Both by run."""
        amounts: dict[str, Amount] = {}
        checks: list[Check] = []
        for part in self._parts:
            if part.calibration.target == target:
                amounts |= part.amounts
                checks += part.standing
            elif target in _targets_touched(part):
                checks += [check for check in part.standing if target in check.targets]
        checks += [one for one in self._batch_checks if one.stands and target in one.targets]
        by_run = defaultdict[str, list[Qualifier]](list)
        for check in checks:
            runs = list(check.runs) if target in check.targets else []
            if check.run and check.target in ("", target):  # the failed control gets the letter too
                runs.append(check.run)
            qualifier = check.qualifier
            for run in runs:
                by_run[run].append(qualifier)
        return amounts, by_run


@once_for_each
def _targets_touched(part: TargetResults) -> set[str]:
    return {target for check in part.standing for target in check.targets}


def _with_letters(amount: Amount, qualifiers: tuple[Qualifier, ...]) -> Amount:
    letters = {one.letter for one in qualifiers}
    flags = (*amount.flags, *(one for letter, one in _FLAG_OF_LETTER.items() if letter in letters))
    return structs.replace(amount, qualifiers=qualifiers, flags=flags)


class Sums(Mapping[Cell, Amount]):
    """The sums by run and name. Each part is from that run, unless `sources` names another."""

    def __init__(
        self,
        amounts: Mapping[Cell, Amount],
        runs: Sequence[str],
        parts: Mapping[str, Sequence[str]],
        absent_parts: str,
        sources: Mapping[Cell, str],
    ) -> None:
        self._amounts, self._runs, self._parts = amounts, runs, parts
        self._absent_parts, self._sources = absent_parts, sources

    def __getitem__(self, cell: Cell) -> Amount:
        run, name = cell
        parts = {
            part: self._amounts.get((self._sources.get((run, part), run), part), Amount(None))
            for part in self._parts[name]
        }
        return total(parts, self._absent_parts)

    def __iter__(self) -> Iterator[Cell]:
        return ((run, name) for run in self._runs for name in self._parts)

    def __len__(self) -> int:
        return len(self._runs) * len(self._parts)
