"""From a project's targets to a checked SIM method."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from simat_gui.core.design.check import check_method
from simat_gui.core.design.decimals import source_of
from simat_gui.core.design.dwell import cycle_ms, dwell_times, ions_per_cycle
from simat_gui.core.design.room import ions_at_apexes, with_room, with_spare_room
from simat_gui.core.design.segmentation import Demand, Limits, solve_borders
from simat_gui.core.design.tolerance import clearance_min, has_automatic_room, margin_min
from simat_gui.core.model.library.spectrum import nominal
from simat_gui.core.model.method.method import ImportedMethod, KeptTable
from simat_gui.core.model.method.settings import Settings
from simat_gui.core.model.method.sim_method import SimMethod, Slot
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run import Segment
from simat_gui.core.retention.calibration import (
    Calibrate,
    PiecewiseLinear,
    RiCalibration,
    calibration_of,
    listed_time,
)

_LEAD_MIN = 0.5  # before the first margin and after the last: it costs nothing, and allows drift
_SAME_SIGNAL_U = 0.1  # the top of a quadrupole's mass peak is about this wide either way
_USUAL_DEFECT_U = 0.3  # hydrogen puts most organic ions up to this far above their whole number
_CUT_COST = 1e4  # of a border on a peak: it outweighs any saving in ions or segments
_TIE_COST = 1e-4  # between equals: fewer borders, and further from peaks


def build_method(project: Project, calibrate: Calibrate = PiecewiseLinear) -> SimMethod:
    """The imported or kept SIM table if there is one.

    Otherwise a new one, with the user's borders or the best ones.
    """
    calibration = calibration_of(project.method.ri_table, calibrate)
    slots = _slots(project, calibration)
    if imported := project.method.imported_method:
        roomy = with_room(slots, _with_automatic_room(project), project.settings)
        method = _imported_method(imported, tuple(roomy))
    elif kept := _still_kept(project, slots):
        method = _kept_method(kept, slots)
    else:
        method = _new_method(project, slots)
    cycles = method.cycle_ms or tuple(
        cycle_ms(segment.dwell_ms, project.settings.instrument) if segment.dwell_ms else None
        for segment in method.segments
    )
    windows = _timed_windows(method.kept_slots or method.slots, project.settings)
    method = replace(method, cycle_ms=cycles, windows=windows)
    return replace(method, problems=check_method(method, project, calibration))


def _imported_method(imported: ImportedMethod, slots: tuple[Slot, ...]) -> SimMethod:
    if not imported.is_open_ended:
        return SimMethod(imported.segments, imported.cycle_ms, slots)
    *others, last = imported.segments
    needed_min = max([last.start_min + _LEAD_MIN, *(slot.end_min for slot in slots)])
    last = replace(last, end_min=math.ceil(100 * needed_min - 1e-6) / 100)
    return SimMethod((*others, last), slots=slots, is_open_ended=True)


def _timed_windows(slots: tuple[Slot, ...], settings: Settings) -> tuple[Slot, ...]:
    """The windows for timed SIM. Each is centred on its time and starts after the solvent delay."""
    if settings.method.as_before_format_3:
        return slots
    delay_min, windows = settings.method.solvent_delay_min, []
    for slot in slots:
        if slot.rt_min > delay_min:
            too_early_min = max(delay_min - slot.start_min, 0)
            window = slot.widened(-too_early_min)
            windows.append(replace(window, rt_min=(window.start_min + window.end_min) / 2))
    return tuple(windows)


def _with_automatic_room(project: Project) -> set[str]:
    return {t.name for t in project.targets if has_automatic_room(t, project.settings.method)}


def _new_method(project: Project, slots: tuple[Slot, ...]) -> SimMethod:
    settings, adjustable = project.settings, _with_automatic_room(project)
    lost = [slot for slot in slots if slot.rt_min <= settings.method.solvent_delay_min]
    usable = list(slots[len(lost) :])
    if not usable:
        return SimMethod(slots=slots)
    usable = with_room(usable, adjustable, settings)
    edges = _edges(usable, project.method.borders_min, settings)
    usable = with_spare_room(usable, adjustable, edges[1:-1], settings)
    exact = {i.mz for t in project.targets for i in t.ions if source_of(i, t) != "nominal"}
    segments = tuple(
        _segment(start, end, usable, exact, settings) for start, end in pairwise(edges)
    )
    return SimMethod(segments, slots=(*lost, *usable))


def _kept_method(kept: KeptTable, slots: tuple[Slot, ...]) -> SimMethod:
    """The table as it was, with the targets at their present times."""
    was = {slot.target: slot for slot in kept.slots}
    moves_s = (60 * (slot.rt_min - was.get(slot.target, slot).rt_min) for slot in slots)
    return SimMethod(
        kept.segments,
        slots=tuple(slot.widened(was.get(slot.target, slot).spare_min) for slot in slots),
        behind_s=max(moves_s, key=abs, default=0.0),
        kept_slots=kept.slots,
    )


def _still_kept(project: Project, slots: tuple[Slot, ...]) -> KeptTable | None:
    """The kept table, unless the ions, margins, borders or limits have changed since."""
    kept, settings = project.method.kept_table, project.settings
    if kept is None or project.method.imported_method:
        return None
    same_layout = (kept.layout, kept.instrument) == (settings.method, settings.instrument)
    same_borders = kept.borders_min == project.method.borders_min
    same_needs = _needs(kept.slots) == _needs(slots)
    return kept if same_layout and same_borders and same_needs else None


def _needs(slots: tuple[Slot, ...]) -> Counter[tuple[frozenset[float], float]]:
    """Each slot's ions and its length without spare room, whatever its time."""
    return Counter(
        (frozenset(slot.mz), round(slot.end_min - slot.start_min - 2 * slot.spare_min, 6))
        for slot in slots
    )


def keep_table(project: Project) -> Project:
    """From now on, the SIM table stays as it is when the targets' times change."""
    method, settings = build_method(project), project.settings
    if method.kept_slots or project.method.imported_method or not method.segments:
        return project
    kept = KeptTable(
        method.segments,
        method.slots,
        settings.method,
        settings.instrument,
        project.method.borders_min,
    )
    return project.with_method(kept_table=kept)


def move_borders(project: Project) -> Project:
    """Lay the table out for the targets' present times. Borders set by hand move with their neighbours."""
    method, borders = build_method(project), project.method.borders_min
    now = {slot.target: slot.rt_min for slot in method.slots}
    moves = [(s.rt_min, now[s.target] - s.rt_min) for s in method.kept_slots if s.target in now]
    if borders and moves:
        borders = tuple((borders + np.interp(borders, *np.array(moves).T)).round(3).tolist())
    return project.with_method(kept_table=None, borders_min=borders)


def _slots(project: Project, calibration: RiCalibration | None) -> tuple[Slot, ...]:
    """Each target with its margin and no more, in order of elution."""
    # Earlier formats gave one target's decimal to every whole number of the same nominal mass.
    borrowed = {}
    if project.settings.method.as_before_format_3:
        ions = (ion for target in project.targets for ion in target.ions if not ion.decimal_from)
        borrowed = {nominal(ion.mz): ion.mz for ion in ions if ion.mz % 1}
    slots = []
    for target in project.targets:
        rt_min = listed_time(target, calibration)
        if rt_min is not None and target.ions:
            margin = margin_min(target, project.settings.method)
            more = [mz for mz in project.method.cluster(target) if nominal(mz) not in target.masses]
            mz = tuple(
                mz if mz % 1 else borrowed.get(nominal(mz), mz) for mz in (*target.mz, *more)
            )
            shares = target.reference_intensities() + (None,) * len(more)
            end_min = rt_min + (target.span_min or 0) + margin
            slots.append(Slot(target.name, rt_min, rt_min - margin, end_min, mz, shares))
    return tuple(sorted(slots, key=lambda slot: (slot.rt_min, slot.target)))


def _edges(
    slots: list[Slot], borders_min: tuple[float, ...] | None, settings: Settings
) -> list[float]:
    """The start of the table, its borders, and its end."""
    step = settings.instrument.time_step_min
    earliest = min(slot.start_min + slot.spare_min for slot in slots) - _LEAD_MIN
    first = math.ceil((settings.method.solvent_delay_min or max(earliest, 0)) / step - 1e-6)
    last = math.ceil((max(slot.end_min - slot.spare_min for slot in slots) + _LEAD_MIN) / step)
    if borders_min is None:
        inner = [first + border for border in _best_borders(slots, first, last, settings)]
    else:
        inner = sorted({round(border / step) for border in borders_min})
    edges = [round(s * step, 6) for s in (first, *(b for b in inner if first < b < last), last)]
    # A stretch with nothing to monitor joins its neighbour: instruments want at least one ion.
    ends = [b for a, b in pairwise(edges) if any(slot.overlaps(a, b) for slot in slots)]
    return [edges[0], *ends[:-1], edges[-1]]


def _best_borders(slots: list[Slot], first: int, last: int, settings: Settings) -> list[int]:
    instrument = settings.instrument
    step = instrument.time_step_min
    demands = [
        Demand(
            max(math.floor(slot.start_min / step + 1e-6) - first, 0),
            max(math.floor(slot.rt_min / step + 1e-6) - first, 0),
            max(math.ceil(slot.end_min / step - 1e-6) - first, 1),
            frozenset(slot.mz),
            unavoidable,
        )
        for slot, unavoidable in zip(slots, ions_at_apexes(slots, settings), strict=True)
    ]
    wanted_ions = None
    if not settings.method.as_before_format_3:
        wanted_ions = ions_per_cycle(settings.method.wanted_dwell_ms, settings)
    times = np.arange(first, last + 1) * step
    cuts, nearest = np.zeros(len(times)), np.full(len(times), np.inf)
    for slot in slots:
        distance = np.abs(times - slot.rt_min)
        depth = 1 - distance / clearance_min(settings.method)
        cuts += np.where(depth > 1e-6, 1 + depth, 0)
        nearest = np.minimum(nearest, distance)
    cost = _CUT_COST * cuts + _TIE_COST * (1 + 0.01 / (0.1 + nearest))
    borders: list[int] = []
    # Where long segments would hold more ions than the instrument takes, short ones must do.
    for least_min in (settings.method.shortest_segment_min, 0.0):
        shortest = max(math.ceil(max(least_min, instrument.min_segment_min) / step - 1e-6), 1)
        borders = solve_borders(
            demands,
            cost,
            Limits(instrument.max_segments, instrument.max_ions, shortest, wanted_ions),
        )
        ions = (
            {ion for d in demands if d.start < end and d.end > start for ion in d.ions}
            for start, end in pairwise([0, *borders, last - first])
        )
        if not least_min or max(map(len, ions)) <= instrument.max_ions:
            break
    return borders


def _each_mass_once(weakest: dict[float, float], exact: set[float]) -> dict[float, float]:
    """Merge ions that a quadrupole cannot tell apart, such as 218.1 and 218.2, to save dwell.

    The value that serves the most ions is kept; between equals, one that has a decimal. A whole
    number that is not `exact` is also served by a decimal a little above it, as 341 is by 341.2.
    """
    left, kept = dict(sorted(weakest.items())), {}

    def served_by(mz: float) -> list[float]:
        return [
            other
            for other in left
            if nominal(other) == nominal(mz)
            and (
                abs(mz - other) < _SAME_SIGNAL_U + 1e-6
                or (other not in exact and 0 < mz - other < _USUAL_DEFECT_U + 1e-6)
            )
        ]

    while left:
        best = max(left, key=lambda mz: (len(served_by(mz)), mz % 1 > 0))
        kept[best] = min(left.pop(mz) for mz in served_by(best))
    return kept


def _segment(
    start_min: float, end_min: float, slots: list[Slot], exact: set[float], settings: Settings
) -> Segment:
    weakest: dict[float, float] = {}
    for slot in slots:
        if slot.overlaps(start_min, end_min):
            for mz, share in zip(slot.mz, slot.intensity, strict=True):
                weakest[mz] = min(weakest.get(mz, 1.0), share or 1.0)
    if not settings.method.as_before_format_3:
        weakest = _each_mass_once(weakest, exact)
    ions = tuple(sorted(weakest))
    dwell = dwell_times([weakest[mz] for mz in ions], settings.method, settings.instrument)
    return Segment(start_min, end_min, ions, dwell)
