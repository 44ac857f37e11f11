"""Names for detected peaks from the acquisition method: its groups' names and its ions' labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.target import Ion
from simat_gui.core.model.results.detected import Detected, SimGroup
from simat_gui.core.peaks.conventions import CLEAR

_MOST_IONS_A_COMPOUND = 5  # a group with more is for several compounds, whatever it is called
_LEADING = 0.3  # of its tallest ion: a label on a weaker one is likely meant for another peak
_WEAKEST_ION = 0.01  # of its tallest ion: anything less may be the background's
_RIVAL = 1 / 3  # of the chosen peak's height: a second one so tall could be the compound as well
_NO_NAME = re.compile(
    "sim|group|grp|gr|g|segment|seg|window|win|ions?|default|auto|new|targets?|all|test|min"
    "|quant?|quantifier|qual|qualifier|[qtmz]|mz"
)
_ROLE_OF_AN_ION = re.compile(
    r"(?i)[ _(-]+(quant?\w*|qual\w*|target|conf\w*|[qt] ?\d?)\)?$| M\+?0\b"
)
_QUANTIFIER = re.compile(r"(?i)\b(quant?|quantifier|target)\b")
_ISOTOPOLOGUE = re.compile(r"\bM\+?[1-9]")


@dataclass(frozen=True)
class _Listed:
    """A compound as the method lists it."""

    names: tuple[str, ...]  # several if the method does not say which ions are whose
    group: SimGroup
    mz: tuple[float, ...]
    named_by: str
    is_hint: bool = False  # the ions may not all be one compound's


def named_from_method(
    peaks: Sequence[Detected], groups: Sequence[SimGroup]
) -> tuple[list[Detected], list[str]]:
    """The peaks, and the names for which there is none.

    A name goes to the peak of its group in which its ions are tallest. Where a group's compounds
    are known by their ions, that group's other peaks are not wanted.
    """
    named = list(peaks)
    missing: list[str] = []
    compounds = [one for group in groups for one in _compounds_of(group)]
    for listed in sorted(compounds, key=lambda one: (one.is_hint, len(one.mz))):
        inside = [at for at, peak in enumerate(named) if _is_in(peak, listed.group)]
        if listed.is_hint and len(listed.names) == 1:
            # A label is a hint for the one peak in which its ion is tallest, or for none.
            inside = sorted(inside, key=lambda at: -_tallest(named[at], listed))[:1]
        strengths = {at: strength for at in inside if (strength := _strength(named[at], listed))}
        ranked = sorted(strengths, key=lambda at: -strengths[at])
        free = [at for at in ranked if not named[at].named_by]
        chosen, rivals = sorted(free[: len(listed.names)]), free[len(listed.names) :]
        if not listed.is_hint and not ranked:
            missing += listed.names
        for at, name in zip(chosen, listed.names, strict=False):
            contested = any(strengths[rival] >= _RIVAL * strengths[at] for rival in rivals)
            # The matrix may give one tall ion, with ripples of noise under the others.
            is_faint = strengths[at] * named[at].signal_to_noise < CLEAR * named[at].height
            is_sure = not (listed.is_hint or contested or is_faint)
            named[at] = _named(named[at], listed, name if is_sure else f"{name}?")
    open_groups = [one.group for one in compounds if one.is_hint]
    closed = [one.group for one in compounds if one.group not in open_groups]
    for at, peak in enumerate(named):
        if not peak.named_by and any(_is_in(peak, group) for group in closed):
            named[at] = replace(peak, wanted=False)
    return named, missing


def _compounds_of(group: SimGroup) -> Iterator[_Listed]:
    ions = group.segment.mz
    by_label: dict[str, tuple[str, list[float]]] = {}
    for mz, label in zip(ions, group.labels, strict=False):
        name = _ROLE_OF_AN_ION.sub("", label[:100]).strip()
        if not _ISOTOPOLOGUE.search(label) and (_is_name(name) or ":" in name):  # as in 18:1
            by_label.setdefault(name_key(name), (name, []))[1].append(mz)
    names = tuple(filter(_is_name, map(str.strip, re.split(r"[+&/;]|, | and ", group.name))))
    if "(+" in group.name:  # a sign of rotation, and no list
        names = (group.name,)
    if len(names) == 1 and len(ions) <= _MOST_IONS_A_COMPOUND and len(by_label) <= 1:
        yield _Listed(names, group, ions, "the method's group")
    elif by_label:
        for name, mz_list in by_label.values():
            by = f"the method's label of m/z {' and '.join(map(mz_text, mz_list))}"
            alone = len(mz_list) == 1 or len(by_label) > len(ions) / 2
            yield _Listed((name,), group, tuple(mz_list), by, is_hint=alone)
    elif names and len(ions) <= 2 * _MOST_IONS_A_COMPOUND * len(names):
        yield _Listed(names, group, ions, "the method's group, in order of time", is_hint=True)


def _is_name(text: str) -> bool:
    return not all(map(_NO_NAME.fullmatch, re.findall(r"[^\W\d_]+", text.casefold())))


def _is_in(peak: Detected, group: SimGroup) -> bool:
    return group.segment.start_min <= peak.rt_min < group.segment.end_min


def _heights(peak: Detected, listed: _Listed) -> dict[float, float]:
    """The heights of those of the compound's ions that the peak has, the tallest first."""
    masses = set(map(nominal, listed.mz))
    least = _WEAKEST_ION * peak.height
    return {mz: height for mz, height in peak.heights if nominal(mz) in masses and height >= least}


def _tallest(peak: Detected, listed: _Listed) -> float:
    return max(_heights(peak, listed).values(), default=0.0)


def _strength(peak: Detected, listed: _Listed) -> float:
    """The height that most of the compound's ions reach in this peak; 0 if it lacks them."""
    heights = list(_heights(peak, listed).values())
    needed = 1 if listed.is_hint else len(listed.mz) // 2 + 1
    if len(heights) < needed or heights[0] < _LEADING * peak.height:
        return 0.0
    return heights[needed - 1]


def _named(peak: Detected, listed: _Listed, name: str) -> Detected:
    """The peak with its name. If the method lists the compound's ions, they become the target's."""
    target = replace(peak.target, name=name)
    if not listed.is_hint:
        labels = zip(listed.group.segment.mz, listed.group.labels, strict=False)
        marked = {
            nominal(mz) for mz, label in labels if _QUANTIFIER.search(label.replace("_", " "))
        }
        heights = _heights(peak, listed)
        ranked = sorted(heights, key=lambda mz: (nominal(mz) not in marked, mz != target.mz[0]))
        ions = (
            Ion(mz, intensity=round(100 * heights[mz] / heights[ranked[0]], 1)) for mz in ranked
        )
        target = replace(target, ions=tuple(ions))
    return replace(
        peak, target=target, named_by=listed.named_by, wanted=peak.wanted or not listed.is_hint
    )
