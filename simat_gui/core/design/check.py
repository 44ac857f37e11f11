"""The method check: what is wrong with a method, and where."""

from collections.abc import Iterator

import numpy as np

from simat_gui.core.design.decimals import far_from_nominal
from simat_gui.core.design.derivatives import groups_of, is_silyl
from simat_gui.core.design.foreign_ions import too_heavy_ions
from simat_gui.core.design.matching import short_name, what_is_missing
from simat_gui.core.design.neighbours import spectrum_of
from simat_gui.core.design.ranking import WEAKEST_CANDIDATE
from simat_gui.core.design.room import LEAST_ROOM_MIN, WANTED_ROOM_MIN
from simat_gui.core.design.tolerance import (
    clearance_min,
    has_automatic_room,
    margin_min,
    room_in_table_min,
)
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.settings import IonSettings, MethodSettings, Settings
from simat_gui.core.model.method.settings.design import SILYL_MZ
from simat_gui.core.model.method.sim_method import Problem, SimMethod, Slot
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.retention.calibration import RiCalibration, listed_time, time_from_index
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.support.messages import counted, listed

_SHARED = 0.2  # a neighbour with this share of the target's intensity spoils the ion
_SHORT_DWELL_MS = 15  # half of the default wanted dwell, the least that room is traded for
_HALF_PEAK_U = 0.35  # a quadrupole's mass peak is about 0.7 u wide at half height


def points_per_peak(cycle_ms: float, settings: MethodSettings) -> float:
    return 1000 * settings.peak_width_s / cycle_ms


def check_method(
    method: SimMethod, project: Project, calibration: RiCalibration | None
) -> tuple[Problem, ...]:
    """Every problem with the method, the gravest first."""
    problems = [
        *_target_problems(project, calibration),
        *_mixed_derivatives(project),
        *_mass_problems(project),
        *_impure_records(project),
        *_unknown_end(method),
        *_off_the_mass_peak(method, project),
        *_segment_problems(method, project.settings),
        *(problem for slot in method.slots for problem in _slot_problems(slot, method, project)),
        *_room_problems(method, project),
        *_borrowed_decimals(method, project),
        *_coelution_problems(method, project),
    ]
    order = {"impossible": 0, "unmeasured": 1, "doubtful": 2}
    return tuple(sorted(problems, key=lambda problem: order[problem.severity]))


def _target_problems(project: Project, calibration: RiCalibration | None) -> Iterator[Problem]:
    if calibration is not None and (mismatch := scale_mismatch(project.targets, calibration)):
        yield Problem(mismatch)
        calibration = (
            calibration if any(target.rt_min is None for target in project.targets) else None
        )
    for target in project.targets:
        name = target.name
        if cause := what_is_missing(target, listed_time(target, calibration)):
            yield Problem(f"{name} {cause}.", "unmeasured", name, brief=cause)
            continue
        if doubt := doubt_about_ions(target, project.method.cluster(target)):
            yield Problem(f"{name} {doubt}.", target=name, brief="an ion is not in its spectrum")
        by_index = time_from_index(target.ri, calibration)
        margin = margin_min(target, project.settings.method)
        if has_automatic_room(target, project.settings.method):
            margin = max(margin, WANTED_ROOM_MIN)
        if target.rt_min and by_index and abs(by_index - target.rt_min) > margin:
            text = (
                f"{name} is placed at its RT, {target.rt_min:.2f} min, but its RI gives"
                f" {by_index:.2f} min, which is outside its margin."
            )
            yield Problem(text, target=name, brief="its RT and RI disagree")


def _mixed_derivatives(project: Project) -> Iterator[Problem]:
    """Warn of both TMS and TBDMS targets, since a sample is silylated with one reagent."""
    groups = {t.name: groups_of(t.compound) for t in project.targets if t.compound}
    names = {kind: [name for name in groups if kind in groups[name]] for kind in ("TMS", "TBDMS")}
    rarer, commoner = sorted(names, key=lambda kind: len(names[kind]))
    if names[rarer]:
        text = (
            f"The method mixes derivatives: {counted(len(names[commoner]), 'target')} as"
            f" {commoner}, but {listed(names[rarer])} as {rarer}. A sample holds only one kind."
        )
        yield Problem(text, target=names[rarer][0], brief=f"a {rarer} derivative")


def _mass_problems(project: Project) -> Iterator[Problem]:
    highest = project.settings.instrument.max_mz
    for target in project.targets:
        if beyond := [mz_text(mz) for mz in target.mz if mz > highest]:
            text = (
                f"{target.name} has m/z {' and '.join(beyond)}, and the instrument's range ends at"
                f" {highest:g}. Check the number, or the instrument's Highest m/z (--max-mz)."
            )
            yield Problem(text, "impossible", target.name, brief="m/z beyond the instrument")
        if exact := far_from_nominal(target):
            # Beyond half a unit, libraries differ in which whole number they list.
            if all(abs(mz - mass) <= 0.5 for mass, mz in exact.items()):
                pairs = (f"{mass} is {mz_text(mz)}" for mass, mz in exact.items())
                advice = f"By its formula, {', '.join(pairs)}: type these."
            else:
                advice = "Read their m/z from a full scan of the standard, and type them."
            text = f"{target.name} has ions that lie well off their whole numbers. {advice}"
            yield Problem(text, target=target.name, brief="its m/z need decimals")


def _impure_records(project: Project) -> Iterator[Problem]:
    """Warn where ions were chosen from a record that holds more than its compound."""
    for target in project.targets:
        is_automatic = any(ion.origin == "auto" for ion in target.ions)
        if target.compound and is_automatic and (heavy := too_heavy_ions(target.compound)):
            text = (
                f"{target.name}: its library spectrum has m/z {listed(list(map(str, heavy)))}, too"
                f" heavy for {target.compound.formula} and its usual derivatives. The record is impure"
                " or its formula is wrong, so check the ions against a standard."
            )
            yield Problem(text, target=target.name, brief="its library spectrum is doubtful")


def _unknown_end(method: SimMethod) -> Iterator[Problem]:
    """Warn of each target in a last segment whose end the imported file does not state."""
    if not method.is_open_ended:
        return
    last = len(method.segments) - 1
    for slot in method.slots:
        if slot.end_min - slot.room_min >= method.segments[last].start_min:
            text = (
                f"{slot.target} ({slot.rt_min:.2f} min) is in the last segment, and the method file"
                f" does not say when the run ends. Check that it lasts until {slot.end_min:.2f} min,"
                " or import a run that was acquired with the method."
            )
            yield Problem(text, target=slot.target, segment=last, brief="the run may end before it")


def _off_the_mass_peak(method: SimMethod, project: Project) -> Iterator[Problem]:
    """Warn where an imported table has an ion's nominal mass, but far from its decimal."""
    if not project.method.imported_method:
        return
    for slot in method.slots:
        for segment in method.segments:
            if not segment.start_min <= slot.rt_min < segment.end_min:
                continue
            for mz in slot.mz:
                column = segment.column(mz)
                if mz % 1 and column is not None and abs(segment.mz[column] - mz) > _HALF_PEAK_U:
                    text = (
                        f"{slot.target} has m/z {mz_text(mz)}, but the table records"
                        f" {mz_text(segment.mz[column])}, which would miss most of its signal."
                    )
                    yield Problem(text, target=slot.target, brief="the table's m/z is off")


def doubt_about_ions(target: Target, cluster: tuple[float, ...]) -> str:
    """Words to follow the target's name, if its spectrum lacks one of its ions; else empty."""
    if target.compound is None or target.compound.is_ion_list:
        return ""
    spectrum, labelled = spectrum_of(target), set(map(nominal, cluster[1:]))
    lacking = [
        mz
        for mz in target.mz
        if spectrum.share(mz) < WEAKEST_CANDIDATE and nominal(mz) not in labelled
    ]
    if not lacking:
        return ""
    ions = " and ".join(map(mz_text, lacking))
    lightest = min(spectrum.binned[0].tolist(), default=0)
    if max(lacking) < lightest:
        return f"has m/z {ions}, which cannot be checked: its library spectrum starts at {lightest}"
    return (
        f"has m/z {ions}, which its library spectrum lacks (under {WEAKEST_CANDIDATE:.0%} of the base"
        " peak). Check the number, and that the record is of the right derivative"
    )


def _segment_problems(method: SimMethod, settings: Settings) -> Iterator[Problem]:
    instrument = settings.instrument
    if len(method.segments) > instrument.max_segments:
        text = f"{len(method.segments)} segments: the instrument takes {instrument.max_segments}."
        yield Problem(text, "impossible", segment=instrument.max_segments)
    for index, (segment, cycle) in enumerate(zip(method.segments, method.cycle_ms, strict=True)):
        where = f"Segment {index + 1} ({segment.start_min:.2f} to {segment.end_min:.2f} min)"
        inside = [s for s in method.slots if s.overlaps(segment.start_min, segment.end_min)]
        if len(segment.mz) > instrument.max_ions:
            text = (
                f"{where} has {len(segment.mz)} ions, and the instrument takes"
                f" {instrument.max_ions}. Use fewer ions or a smaller margin, or drop some of:"
                f" {listed([slot.target for slot in inside], 30)}."
            )
            yield Problem(text, "impossible", segment=index)
        shortest_min = max(instrument.min_segment_min, settings.method.shortest_segment_min)
        if segment.end_min - segment.start_min < shortest_min - 1e-6:
            text = f"{where} is shorter than {shortest_min:g} min."
            yield Problem(text, segment=index)
        apexes = [s.target for s in inside if segment.start_min <= s.rt_min < segment.end_min]
        wanted = settings.method.points_per_peak
        if apexes and cycle and (points := points_per_peak(cycle, settings.method)) < wanted - 0.05:
            text = f"{where} gives {points:.1f} points per peak, not {wanted}: {listed(apexes)}."
            yield Problem(text, segment=index)
        least_ms = min(
            settings.method.wanted_dwell_ms // 2, _SHORT_DWELL_MS, instrument.max_dwell_ms
        )
        if apexes and segment.dwell_ms and (dwell := np.mean(segment.dwell_ms)) < least_ms:
            text = (
                f"{where} has {len(segment.mz)} ions, which leaves each {dwell:.0f} ms, and makes"
                f" weak peaks noisy. Use fewer ions for: {listed(apexes)}."
            )
            yield Problem(text, segment=index)


def _slot_problems(slot: Slot, method: SimMethod, project: Project) -> Iterator[Problem]:
    name, settings = slot.target, project.settings.method
    slot = slot.widened(-slot.spare_min)  # the margin is needed; further room is only welcome
    delay = settings.solvent_delay_min
    if slot.start_min < delay:
        lost = slot.rt_min <= delay
        when = "elutes before" if lost else "is within its margin of"
        text = f"{name} ({slot.rt_min:.2f} min) {when} the solvent delay, {delay:g} min."
        yield Problem(
            text, "unmeasured" if lost else "doubtful", name, brief="near the solvent delay"
        )
        if lost:
            return
    if slot.room_min < clearance_min(settings) - 1e-6:
        text = (
            f"{name}: its window of {120 * slot.room_min:.1f} s is narrower than a peak"
            f" ({settings.peak_width_s:g} s). Timed SIM, as in the Thermo layout, would cut it."
        )
        yield Problem(text, target=name, brief="its window is too narrow")
    spanned = [
        (i, s) for i, s in enumerate(method.segments) if slot.overlaps(s.start_min, s.end_min)
    ]
    home = next(((i, s) for i, s in spanned if s.start_min <= slot.rt_min <= s.end_min), None)
    if home is None:
        text = f"{name} ({slot.rt_min:.2f} min) is in no segment."
        yield Problem(text, "unmeasured", name, brief="in no segment")
        return
    for index, segment in spanned:
        if lacking := [mz for mz in slot.mz if segment.column(mz) is None]:
            lost = index == home[0] and slot.mz[0] in lacking
            part = "apex" if index == home[0] else "margin"
            ions = ", ".join(map(mz_text, lacking))
            text = f"{name}: segment {index + 1}, which holds its {part}, lacks m/z {ions}."
            yield Problem(
                text,
                "unmeasured" if lost else "doubtful",
                name,
                index,
                f"the table lacks m/z {ions}",
            )
        if (
            index
            and (away := abs(segment.start_min - slot.rt_min)) < clearance_min(settings) - 1e-6
        ):
            text = f"The border at {segment.start_min:.2f} min is on {name}, {60 * away:.1f} s from its apex."
            yield Problem(text, target=name, segment=index, brief="a border is on its peak")


def _room_problems(method: SimMethod, project: Project) -> Iterator[Problem]:
    """One problem for each stretch of targets that have less room to drift than is wanted."""
    settings = project.settings.method
    automatic = {t.name for t in project.targets if has_automatic_room(t, settings)}
    stretches: list[list[tuple[Slot, float]]] = []
    for slot in method.slots:
        room = min(room_in_table_min(slot, method))
        if slot.target in automatic and LEAST_ROOM_MIN <= room + 1e-6 < WANTED_ROOM_MIN:
            if not stretches or slot.rt_min - stretches[-1][-1][0].rt_min > 4 * WANTED_ROOM_MIN:
                stretches.append([])
            stretches[-1].append((slot, room))
    for stretch in stretches:
        slots, rooms = zip(*stretch, strict=True)
        if project.method.imported_method or method.behind_s:
            remedy = "A table laid out for their present times may give more."
        elif slots[0].rt_min - WANTED_ROOM_MIN < settings.solvent_delay_min:
            remedy = "The solvent delay leaves no more."
        else:
            remedy = "The stretch is crowded: fewer ions or a shorter dwell would give more."
        text = (
            f"Near {slots[0].rt_min:.2f} min, the room to drift is as little as {min(rooms):.2f} min,"
            f" not {WANTED_ROOM_MIN}, for {counted(len(slots), 'target')}:"
            f" {listed([slot.target for slot in slots])}. {remedy}"
        )
        yield Problem(text, target=slots[0].target, brief="little room to drift")


def _borrowed_decimals(method: SimMethod, project: Project) -> Iterator[Problem]:
    """Warn of an ion set to another target's decimal m/z, as older projects' tables can have."""
    targets = {target.name: target for target in project.targets}
    for slot in method.slots:
        for wanted, recorded in zip(targets[slot.target].mz, slot.mz, strict=False):
            if wanted != recorded:
                text = (
                    f"{slot.target}: m/z {mz_text(wanted)} is set to {mz_text(recorded)}, another"
                    " target's decimal, as in the version that made this table. Optimise the ions"
                    " to give each target its own."
                )
                yield Problem(text, target=slot.target, brief="has another target's decimal")


def _coelution_problems(method: SimMethod, project: Project) -> Iterator[Problem]:
    targets = {target.name: target for target in project.targets}
    reach = project.settings.method.peak_width_s / 60  # a resolution of 1
    for position, slot in enumerate(method.slots):
        for other in method.slots[position + 1 :]:
            if other.rt_min - slot.rt_min > reach - 1e-9:
                break
            pair = targets[slot.target], targets[other.target]
            for target, rival in (pair, pair[::-1]):
                if text := _confusion(target, rival, project.settings.ions):
                    yield Problem(
                        text, target=target.name, brief=f"co-elutes with {short_name(rival.name)}"
                    )
                    break


def _confusion(target: Target, rival: Target, ions: IonSettings) -> str:
    """A warning if the co-eluting `rival` spoils the target's quantifier; otherwise empty."""
    if target.compound is None or rival.compound is None:
        if target.masses[0] == rival.masses[0]:
            return f"{target.name} and {rival.name} co-elute and share a quantifier."
        if spectrum_of(rival).share(target.mz[0]) < WEAKEST_CANDIDATE:
            return ""
        return (
            f"{target.name} co-elutes with {rival.name}, which also gives its quantifier,"
            f" m/z {mz_text(target.mz[0])}."
        )
    masses, shares = spectrum_of(target).binned
    silylated = ions.silylated == "yes" or (ions.silylated == "auto" and is_silyl(target.compound))
    avoided = ions.avoid_mz + SILYL_MZ if silylated else ions.avoid_mz
    usable = (shares >= ions.min_intensity_pct / 100) & ~np.isin(masses, avoided)
    clean = usable & (spectrum_of(rival).at(masses) < _SHARED * shares)
    if not clean.any():
        return f"{target.name} co-elutes with {rival.name}, and no usable ion can tell them apart."
    if (
        spectrum_of(rival).share(target.mz[0])
        >= _SHARED * spectrum_of(target).share(target.mz[0])
        > 0
    ):
        better = masses[clean][shares[clean].argmax()]
        return (
            f"{target.name} co-elutes with {rival.name}, which also gives its quantifier,"
            f" m/z {mz_text(target.mz[0])}. m/z {better} would tell them apart."
        )
    return ""
