"""Labelled analogues, told by their names, and the internal standard that suits each target."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.method.target import Target

_LABEL = re.compile(
    r"(?i)(?<![a-z])(?:\d{1,2},){0,12}(?:\d{1,2}-)?"
    r"(?:d\d{1,2}|(?:u-)?13c\d{0,2}|15n\d?|2h\d{1,2}|deuterated)(?![a-z0-9])"
)
_DECORATION = re.compile(r"\[[^\]]*\]|\bIS\b|\b(?:DL|[DL])-|\b\d?(?:TMS|TBDMS)\b| \d\s*(?=\[|$)")
_SAME_COMPOUND_MIN = 0.5  # heavy deuteration takes a third of a minute off a fatty acid


def is_labelled(name: str) -> bool:
    return _LABEL.search(name[:200]) is not None


@lru_cache(maxsize=10_000)
def _compound(name: str) -> str:
    return name_key(_DECORATION.sub("", _LABEL.sub("", name[:200])))


def analogues(targets: Sequence[Target]) -> dict[str, list[Target]]:
    """For each target, the labelled forms of it; and for a labelled one, the plain forms."""
    labelled: dict[str, list[Target]] = {}
    for target in (target for target in targets if is_labelled(target.name)):
        labelled.setdefault(_compound(target.name), []).append(target)
    found: dict[str, list[Target]] = {}
    for plain in (target for target in targets if labelled and not is_labelled(target.name)):
        for heavy in labelled.get(_compound(plain.name), []):
            if (
                not (plain.rt_min and heavy.rt_min)
                or abs(plain.rt_min - heavy.rt_min) <= _SAME_COMPOUND_MIN
            ):
                found.setdefault(plain.name, []).append(heavy)
                found.setdefault(heavy.name, []).append(plain)
    return found


def proposed_standards(
    targets: Sequence[Target], standards: frozenset[str], times_min: Mapping[str, float]
) -> dict[str, tuple[str, str]]:
    """An internal standard, and the reason, for each target without one.

    Any labelled target can serve.
    """
    pool = [
        t for t in targets if t.name in standards or (is_labelled(t.name) and t.role != "surrogate")
    ]
    names = {target.name for target in pool}
    pairs = analogues(targets)
    found = {}
    for target in targets:
        if target.internal_standard or target.name in names:
            continue
        labelled = [other for other in pairs.get(target.name, []) if other.name in names]
        away = {
            other.name: abs(times_min[other.name] - times_min[target.name])
            for other in labelled or pool
            if {other.name, target.name} <= times_min.keys()
        }
        if nearest := min(away, key=away.__getitem__, default=labelled[0].name if labelled else ""):
            why = (
                "its labelled analogue"
                if labelled
                else f"the nearest, {away[nearest]:.1f} min away"
            )
            found[target.name] = nearest, why
    return found
