"""Link targets to their library records by name."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from simat_gui.core.design.derivatives import (
    groups_in,
    groups_of,
    is_oversilylated,
    silyl_group,
    without_derivative,
)
from simat_gui.core.model.library.compound import Compound, Library, name_key
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.support.messages import Note, listed

# Libraries decorate names with an id and a time: "[1088] sarcosine [8.056]".
_DECORATION = re.compile(r"^\[[^\]]*\]\s+|\s+\[[\d.]+\]$")
_GOLM_CODE = re.compile(r"^M\d{6}_A\d{6}\S{0,80}?_ALK_")
_CONDITIONS = re.compile(r"; (GC|EI)-.*")  # RIKEN's "Alanine; GC-EI-TOF; MS; 2 TMS"
_ROTATION = re.compile(r"[(\[](\+/?-|[-+\u00b1])[)\]]")
_CONFIGURATION = re.compile(r"(?i)^(?:DL|D|L)-\s*(?:\([-+]\)-)?")  # the same spectrum and time
_TELLS_WHICH_MIN = 0.25  # a stated time further from the record's may be from another column
_SAME_TIME_MIN = 0.02
_SAME_INDEX = 2.0


class NameMatcher:
    def __init__(self, library: Library) -> None:
        self.library = library

    @cached_property
    def _by_alias(self) -> dict[str, list[Compound]]:
        found = defaultdict(list)
        for compound in self.library.compounds:
            aliases = (_DECORATION.sub("", compound.name), compound.cas, *compound.synonyms)
            if suffixed := _GOLM_CODE.sub("", _CONDITIONS.sub("", compound.name)):
                aliases += (suffixed,)
            for key in {name_key(alias) for alias in aliases if alias}:
                found[key].append(compound)
        return found

    @cached_property
    def _by_bare_name(self) -> dict[str, list[Compound]]:
        """The records by name without the derivative, both with and without a leading D- or L-."""
        found = defaultdict(list)
        for compound in self.library.compounds:
            bare = _bare_name(compound)
            for key in {name_key(bare), name_key(_CONFIGURATION.sub("", bare))}:
                found[key].append(compound)
        return found

    def choices(self, name: str) -> list[Compound]:
        """The records of that name, and that compound's other derivatives; the usual one first."""
        found = self.records(name)
        if not found:
            found = self._derivatives(name)
        elif not groups_in(name) and (kinds := set(map(silyl_group, found)) - {""}):
            # A library may spell its TMS record "L-(+)-Lysine" and its TBDMS record "L-Lysine".
            others = self._derivatives(_CONFIGURATION.sub("", name))
            found = found + [
                record
                for record in others
                if silyl_group(record) not in {"", *kinds}
                and not _are_enantiomers(name, record.name)
            ]
        return sorted(found, key=_how_unusual) if len(found) > 1 else found

    def _derivatives(self, name: str) -> list[Compound]:
        groups = groups_in(name)
        key = name_key(without_derivative(name) if groups else name)
        found = [
            record
            for record in self._by_bare_name.get(key, [])
            if key and (not groups or groups_of(record) == groups)
            if not _are_enantiomers(name, record.name)
        ]
        spellings = {_CONFIGURATION.sub("", _bare_name(record)).casefold() for record in found}
        return found if len(spellings) == 1 else []

    def records(self, name: str) -> list[Compound]:
        """The records that `name` stands for; none if it could mean different compounds."""
        library, key = self.library, name_key(name)
        found = [library.compounds[row] for row in library.rows_by_name.get(key, [])]
        if exact := [record for record in found if record.name.casefold() == name.casefold()]:
            return exact
        found = found or (self._by_alias.get(key, []) if key else [])
        found = [record for record in found if not _are_enantiomers(name, record.name)]
        return found if all(same_place(found[0], other) for other in found) else []

    def nearest(self, name: str, count: int = 3) -> list[Compound]:
        from rapidfuzz import fuzz, process, utils

        compounds = self.library.compounds
        names = [_DECORATION.sub("", compound.name) for compound in compounds]
        hits = process.extract(
            name, names, scorer=fuzz.WRatio, processor=utils.default_process, limit=4 * count
        )
        # WRatio ties on every name that contains the query; the shortest of those is nearest.
        hits.sort(key=lambda hit: (-hit[1], abs(len(hit[0]) - len(name))))
        return list({compounds[hit[2]].name: compounds[hit[2]] for hit in hits}.values())[:count]


def short_name(name: str) -> str:
    """Without a library's id and time.

    >>> short_name("[1088] sarcosine [8.056]")
    'sarcosine'
    """
    return _DECORATION.sub("", name) or name


def _bare_name(record: Compound) -> str:
    name = _GOLM_CODE.sub("", _CONDITIONS.sub("", _DECORATION.sub("", record.name)))
    return without_derivative(name)


def _how_unusual(record: Compound) -> tuple[int, ...]:
    """A sort key that puts the usual derivative first.

    That is the library's major peak, and then the fullest TMS derivative that forms readily.
    """
    name, groups = record.name.casefold(), groups_of(record)
    return (
        "[major]" not in name,
        "[minor]" in name,
        "TBDMS" in groups,
        is_oversilylated(record),
        -groups.get("TMS", 0),
        name.startswith("d-"),
    )


def _are_different_peaks(records: Sequence[Compound]) -> bool:
    return any(not same_place(records[0], other) for other in records[1:])


def described(record: Compound) -> str:
    """Its name, with what tells it from its namesakes: derivative, time and strongest ions."""
    masses, shares = record.spectrum.binned
    strongest = " ".join(map(str, masses[(-shares).argsort(kind="stable")[:3]].tolist()))
    facts = [f"m/z {strongest}"]
    if record.rt_min or record.ri:
        facts.insert(0, f"{record.rt_min:.2f} min" if record.rt_min else f"RI {record.ri:g}")
    return f"{_name_with_derivative(record)} ({', '.join(facts)})"


def _name_with_derivative(record: Compound) -> str:
    if groups_in(record.name):
        return record.name
    return " ".join([record.name, *(f"{n}{kind}" for kind, n in groups_of(record).items())])


def _are_enantiomers(one: str, other: str) -> bool:
    """Their names differ only in a sign, which `name_key` drops as punctuation."""
    a, b = (_ROTATION.findall(re.sub("[\u2010-\u2015\u2212]", "-", name)) for name in (one, other))
    return bool(a and b) and a != b


def same_place(a: Compound, b: Compound) -> bool:
    """Whether two records elute together; without times, whether their spectra agree."""
    if a.rt_min and b.rt_min:
        return abs(a.rt_min - b.rt_min) <= _SAME_TIME_MIN
    if a.ri and b.ri:
        return abs(a.ri - b.ri) <= _SAME_INDEX
    return a.spectrum.cosine(b.spectrum) > 0.95


def with_compound(target: Target, compound: Compound) -> Target:
    """Fill in from the record whatever the target does not state itself."""
    ions = target.ions
    if (earlier := target.compound) is not None and earlier.is_ion_list:
        ions = tuple(replace(ion, intensity=earlier.spectrum.share(ion.mz) or None) for ion in ions)
    elif earlier is not None and earlier != compound:  # drop what came from the earlier record
        ions = tuple(ion for ion in ions if ion.origin != "auto")
        ions = tuple(Ion(float(nominal(i.mz)), i.origin) if i.decimal_from else i for i in ions)
        target = replace(
            target,
            rt_min=None if target.rt_min == earlier.rt_min else target.rt_min,
            ri=None if target.ri == earlier.ri else target.ri,
        )
    # A stated RI must not lose to the record's RT, which may be from another instrument.
    rt_min = target.rt_min or (None if target.ri and target.ri != compound.ri else compound.rt_min)
    return replace(target, compound=compound, ions=ions, rt_min=rt_min, ri=target.ri or compound.ri)


def link_targets(
    targets: Sequence[Target], library: Library, notes: list[Note], beside: Sequence[Target] = ()
) -> tuple[Target, ...]:
    """Give each target that has no spectrum its library record, if there is one.

    `beside` are the targets that the project has already. They help to tell the derivative.
    """
    matcher = NameMatcher(library)
    choices = [_candidates(target, matcher) for target in targets]
    if not any(choices):
        return tuple(targets)
    settled = [[t.compound] for t in (*beside, *targets) if t.compound]
    group = _usual_group([*choices, *settled])
    linked = []
    for target, records in zip(targets, choices, strict=True):
        if records:
            record = min(records, key=lambda one: _misfit(target, one, group))
            notes += _notes_on_choice(target, record, records, group, matcher)
            target = with_compound(target, record)
        linked.append(target)
    return tuple(linked)


def _candidates(target: Target, matcher: NameMatcher) -> list[Compound]:
    if target.compound is not None and not target.compound.is_ion_list:
        return []
    # A target with its own ions may be of a derivative that the library does not have.
    return matcher.records(target.name) if target.ions else matcher.choices(target.name)


def _usual_group(choices: Sequence[Sequence[Compound]]) -> str:
    """The sample's silyl group, by the vote of the targets that have only one kind.

    TMS in a tie.
    """
    kinds = ({silyl_group(record) for record in records} for records in choices)
    votes = Counter(kind.pop() for kind in kinds if len(kind) == 1)
    return "TBDMS" if votes["TBDMS"] > votes["TMS"] else "TMS"


def _misfit(target: Target, record: Compound, group: str) -> tuple[float, ...]:
    """A sort key for the best record: by time, then by the ions given, then by chemistry."""
    distance = _distance(target, record)
    return (
        min(distance, _TELLS_WHICH_MIN),
        sum(not record.spectrum.share(mz) for mz in target.mz),
        silyl_group(record) not in ("", group),
        distance,
        *_how_unusual(record),
    )


def _notes_on_choice(
    target: Target, taken: Compound, records: Sequence[Compound], group: str, matcher: NameMatcher
) -> list[Note]:
    if _are_different_peaks(records) and _distance(target, taken) > _TELLS_WHICH_MIN:
        return [_choice_note(target, taken, records)]
    unexpected = "TBDMS" in groups_of(taken) and group != "TBDMS" and not groups_in(target.name)
    if unexpected or taken not in matcher.records(target.name):
        return [Note(f"'{target.name}' is taken to be {described(taken)}.")]
    return []


def other_records(targets: Sequence[Target], matcher: NameMatcher) -> dict[str, list[Compound]]:
    """For each linked target whose name fits several different peaks: the records not in use."""
    found = {}
    for target in targets:
        if target.compound is not None and not target.compound.is_ion_list:
            records = matcher.choices(target.name)
            if _are_different_peaks(records):
                found[target.name] = [record for record in records if record != target.compound]
    return found


def _choice_note(target: Target, taken: Compound, records: Sequence[Compound]) -> Note:
    others = [record for record in records if record is not taken]
    names = [_name_with_derivative(record) for record in records]
    unique = [name for name in map(_name_with_derivative, others) if names.count(name) == 1]
    askable = [name for name in unique if name.casefold() != target.name.casefold()]
    how = (
        f"name it in full, as in '{askable[0]}'" if askable else "give the target that record's RT"
    )
    why = ""
    if (group := silyl_group(taken)) and {silyl_group(r) for r in others} - {"", group}:
        why = (
            f" The sample is taken to be {group}, by the other targets or as the commoner reagent."
        )
    return Note(
        f"'{target.name}' fits {len(records)} library records. {described(taken)} is taken, and not"
        f" {' or '.join(map(described, others[:5]))}.{why} For another, {how}, or use Choose"
        " derivatives in the window."
    )


def _distance(target: Target, record: Compound) -> float:
    """Minutes between the target and the record, counting 100 RI units as a minute."""
    if target.rt_min and record.rt_min:
        return abs(target.rt_min - record.rt_min)
    return abs(target.ri - record.ri) / 100 if target.ri and record.ri else 1e6


def what_is_missing(target: Target, time_min: float | None) -> str:
    """Why a target cannot be measured yet, in words; empty if it can."""
    if target.compound is None and not (target.ions and time_min):
        if target.ions and target.ri:
            return "has an RI but no time; add an RI table on the same scale"
        lacks = "RT" if target.ions else "ions" if time_min else "RT or ions"
        return f"is not in the library, and has no {lacks} of its own"
    if time_min is None:
        if target.ri:
            return "has an RI but no time; add an RI table on the same scale"
        return "has no RT and no RI"
    return "" if target.ions else "has no ions yet"


def skipped_note(target: Target, cause: str, matcher: NameMatcher) -> Note:
    nearest = matcher.nearest(target.name) if target.compound is None else []
    hint = f". Nearest names: {listed([record.name for record in nearest])}" if nearest else ""
    return Note(f"Target '{target.name}' is left out: it {cause}{hint}", skipped=True)
