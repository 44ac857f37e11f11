"""Put a change to the project into words, for the audit trail.

The two projects are compared field by field, so that no kind of edit can be missed.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import Spectrum, mz_text
from simat_gui.core.model.method.method import KeptTable
from simat_gui.core.model.method.reference import Reference, TimeScale
from simat_gui.core.model.method.retention import MarkerTime
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import identity
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.profile import Profile
from simat_gui.core.model.runs.run import Run, RunEntry
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.support.arrays import ArrayValue
from simat_gui.core.support.fingerprints import fingerprint, without
from simat_gui.core.support.messages import counted, listed

_Change = tuple[str, str, str]  # what, before, after
# Values of these types are described as a whole, and not field by field.
_WHOLE = (Spectrum, KeptTable, Reference, TimeScale, MarkerTime, Run, ArrayValue)
_MOST_RECORDS = 200  # more library records than this are counted, not named
_MOST_SPECTRUM_PEAKS = 60
# These field names are left out of a description: "settings peaks window_s" is "peaks window_s".
_CONTAINERS = {
    "library",
    "method",
    "batch",
    "settings",
    "sample",
    "targets",
    "runs",
    "manual_peaks",
}
_TITLES = {
    "compounds": "library records",
    "results": "automatic results",
    "references": "reference of",
}


def describe_change(old: Project, new: Project) -> tuple[str, str]:
    """The "before" and "after" texts of an audit entry."""
    changes = list(_Comparison(old, new).of_fields("", old, new))
    before = "; ".join(f"{what}: {was}" for what, was, _ in changes)
    after = "; ".join(f"{what}: {now}" for what, _, now in changes)
    return before, after


class _Comparison:
    def __init__(self, old: Project, new: Project) -> None:
        self._projects = old, new

    def of_fields(self, path: str, old: Any, new: Any) -> Iterator[_Change]:
        for name in (field.name for field in fields(old)):
            before, after = getattr(old, name), getattr(new, name)
            if before is after or name == "uid":
                continue
            if name == "manual_peaks":
                yield from self._of_edits(before, after, isinstance(old, Profile))
            else:
                yield from self._of_values(path, name, before, after)

    def _of_values(self, path: str, name: str, old: Any, new: Any) -> Iterator[_Change]:
        what = f"{path} {_TITLES.get(name, name)}".strip()
        inner = path if name in _CONTAINERS else what
        found_anew = (
            isinstance(old, Profile) and isinstance(new, Profile) and old.hits is not new.hits
        )
        if isinstance(old, Results) or isinstance(new, Results) or found_anew:
            yield what, _text(old), _text(new)  # too large to compare, and made by the program
        elif isinstance(old, tuple) and isinstance(new, tuple) and _has_named_items(old or new):
            yield from self._of_items(what, inner, old, new)
        elif _has_parts(old) and type(old) is type(new):
            yield from self.of_fields(inner, old, new)
        elif old != new:
            yield what, *_told_apart(old, new)

    def _of_items(
        self, what: str, inner: str, old: Sequence[Any], new: Sequence[Any]
    ) -> Iterator[_Change]:
        """Compare lists of named items: which are removed, which are added, and which changed."""
        unchanged = set(map(id, old)) & set(map(id, new))
        was = _by_key([item for item in old if id(item) not in unchanged])
        now = _by_key([item for item in new if id(item) not in unchanged])
        gone = [item for key, item in was.items() if key not in now]
        added = [item for key, item in now.items() if key not in was]
        if isinstance(next(iter(gone or added), None), Reference | tuple | MarkerTime):
            yield from ((f"{what} {_key(item)}", _text(item), "none") for item in gone)
            yield from ((f"{what} {_key(item)}", "none", _text(item)) for item in added)
        elif gone or added:
            yield what, _names(gone), _names(added)
        for key in (key for key in was if key in now):
            yield from self._of_values(inner, _title(key, now[key]), was[key], now[key])
        if not (gone or added) and list(map(_key, old)) != list(map(_key, new)):
            yield f"order of {what}", _titles(old), _titles(new)

    def _of_edits(
        self, old: Sequence[Peak], new: Sequence[Peak], profile: bool
    ) -> Iterator[_Change]:
        """Compare manual peaks. Where one side has no edit, its automatic peak is described."""
        before = {peak.cell: peak for peak in old}
        after = {peak.cell: peak for peak in new}
        old_results, new_results = (
            (project.profile_batch if profile else project).results for project in self._projects
        )
        for cell in sorted(before.keys() | after.keys()):
            if before.get(cell) is not after.get(cell):
                was = before.get(cell) or (old_results and old_results.peak(*cell))
                now = after.get(cell) or (new_results and new_results.peak(*cell))
                run, target = cell
                yield f"{target} in {run}", *_told_apart(was, now)


def _has_parts(value: Any) -> bool:
    return is_dataclass(value) and not isinstance(value, _WHOLE)


def _has_named_items(items: Sequence[Any]) -> bool:
    return bool(items and _key(items[0]))


def _key(item: Any) -> str:
    """The name that identifies an item of a list; empty if it has none."""
    if isinstance(item, Target):
        return identity(item)
    if isinstance(item, MarkerTime):
        return f"{item.marker} in {item.run}"
    if isinstance(item, tuple) and isinstance(cell := item[0], tuple):  # a comment
        return f"on {cell[1]} in {cell[0]}"
    return item.target if isinstance(item, Reference) else str(getattr(item, "name", ""))


def _title(key: str, item: Any) -> str:
    return item.name if isinstance(item, Target) else key


def _titles(items: Sequence[Any]) -> str:
    return ", ".join(_title(_key(item), item) for item in items)


def _by_key(items: Sequence[Any]) -> dict[str, Any]:
    """The items by name. A repeated name gets a number."""
    seen, found = Counter[str](), {}
    for item in items:
        seen[key := _key(item)] += 1
        found[key if seen[key] == 1 else f"{key} ({seen[key]})"] = item
    return found


def _names(items: Sequence[Any]) -> str:
    if len(items) > _MOST_RECORDS and isinstance(items[0], Compound):
        return f"{len(items):,} from {listed(sorted({item.source for item in items}))}"
    return ", ".join(map(_text, items)) or "none"


def _told_apart(old: Any, new: Any) -> tuple[str, str]:
    """The two values in words. If they differ but read the same, each gets a checksum."""
    before, after = _text(old), _text(new)
    if before == after and old != new:
        return f"{before} (#{_checksum(old)})", f"{after} (#{_checksum(new)})"
    return before, after


def _checksum(value: Any) -> str:
    return fingerprint(value)[:8]


def _text(value: Any) -> str:
    match value:
        case np.ndarray():
            return f"{value.size:,} values"
        case None | "" | ():
            return "none"
        case ((str(), str()), str(comment)):
            return comment
        case tuple():
            return " ".join(f"({_text(v)})" if isinstance(v, tuple) else _text(v) for v in value)
        case Ion():
            share = f" at {value.intensity:.5g}" if value.intensity else ""
            origin = "" if value.origin == "given" else f" ({value.origin})"
            return mz_text(value.mz) + share + origin
        case Spectrum():
            pairs = zip(value.mz.tolist(), value.intensity.tolist(), strict=True)
            if len(value.mz) > _MOST_SPECTRUM_PEAKS:
                return f"{len(value.mz)} peaks (#{_checksum(value)})"
            return " ".join(f"{mz:g}:{height:g}" for mz, height in pairs)
        case Peak():
            return _peak(value)
        case Results():
            counts = Counter(peak.status for peak in value.peaks)
            told = ", ".join(f"{count:,} {status}" for status, count in sorted(counts.items()))
            return f"{told or 'no peaks'} (#{_checksum([value.basis, len(value.peaks)])})"
        case Reference():
            return value.summary
        case KeptTable():
            return counted(len(value.segments), "segment")
        case TimeScale():
            return f"{counted(len(value.anchors), 'anchor')}, shift {value.shift_s:g} s"
        case Profile():
            return f"{counted(len(value.hits), 'hit')} by {value.strategy}, {_text(value.results)}"
        case RunEntry():
            return f"{value.name} (SHA-256 {value.checksum[:12]}, {_text(value.sample)})"
        case Run():
            return f"{value.name} (SHA-256 {value.checksum[:12]})"
        case Sample():
            return _stated(value) or "sample"
        case Compound():
            return value.name
        case MarkerTime():
            return "absent" if value.rt_min is None else f"{value.rt_min:.4f} min"
    if compounds := getattr(value, "compounds", None):
        return counted(len(compounds), "record")
    if not is_dataclass(value):
        return str(value)
    name, stated = getattr(value, "name", ""), _stated(value)
    return f"{name} ({stated})" if name and stated else name or stated


def _stated(value: Any) -> str:
    """Each field that is not at its default, with its value."""
    return ", ".join(f"{name} {_text(field)}" for name, field in without(value, {"name"}).items())


def _peak(peak: Peak) -> str:
    told = f"{peak.status}, {peak.edit or 'automatic'}"
    if peak.area is not None and peak.start_min is not None:
        told += f", area {peak.area:.7g}, {peak.start_min:.4f} to {peak.end_min:.4f} min"
    return f"{told}, because: {peak.reason}" if peak.reason else told
