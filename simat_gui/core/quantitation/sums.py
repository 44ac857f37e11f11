"""Totals of several targets, such as the xylenes."""

from collections.abc import Mapping, Sequence

from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results import amount as flag
from simat_gui.core.model.results.amount import Amount, AmountFlag, Qualifier
from simat_gui.core.model.results.check_kinds import NOT_MADE
from simat_gui.core.quantitation.units import distinct_units
from simat_gui.core.support.messages import listed

_SHARES = {
    "zero": (0.0, "zero"),
    "half_limit": (0.5, "half the limit"),
    "limit": (1.0, "the limit"),
}


def parts_of_sums(targets: Sequence[Target]) -> dict[str, list[str]]:
    parts: dict[str, list[str]] = {}
    for target in targets:
        for name in target.sums:
            parts.setdefault(name, []).append(target.name)
    return parts


def total(parts: Mapping[str, Amount], absent_parts: str) -> Amount:
    """Add up the parts.

    The sum carries all their letters, and has no result if one of them has none.
    """
    qualifiers = tuple(dict.fromkeys(one for part in parts.values() for one in part.qualifiers))
    units = distinct_units([part.unit for part in parts.values()])
    if unknown := [name for name, part in parts.items() if not part.has_result]:
        lacking = AmountFlag("part_missing", f"no result for {listed(unknown)}")
        return Amount(None, flags=(lacking,), qualifiers=qualifiers)
    if len(units) > 1:
        why = Qualifier(NOT_MADE, f"The parts of the sum are in different units: {listed(units)}.")
        return Amount(None, qualifiers=(*qualifiers, why))
    below = [part for part in parts.values() if part.is_below_limit]
    present = [part for part in parts.values() if not part.is_below_limit]
    share, words = _SHARES[absent_parts]
    limits = sum(part.reporting_limit or 0 for part in below)
    concentration = sum(part.concentration or 0 for part in present) + share * limits
    flags = list(dict.fromkeys(one for part in present for one in part.flags))
    if below:
        text = f"{len(below)} of {len(parts)} parts under the limit count as {words}"
        flags.append(AmountFlag("parts_below_limit", text))
    return Amount(
        None,
        concentration or None,
        tuple(flags) if concentration else (*flags, flag.ABSENT),
        reporting_limit=None if concentration else limits,
        is_below_limit=not concentration,
        unit=units[0] if units else "",
        qualifiers=qualifiers,
    )
