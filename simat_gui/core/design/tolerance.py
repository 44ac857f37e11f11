"""How much drift a SIM table must tolerate, and how much it does."""

import numpy as np

from simat_gui.core.design.room import LEAST_ROOM_MIN
from simat_gui.core.model.method.settings import MethodSettings
from simat_gui.core.model.method.sim_method import SimMethod, Slot
from simat_gui.core.model.method.target import Target
from simat_gui.core.support.memo import once_for_each
from simat_gui.core.support.messages import counted

_GAP_MIN = 0.002  # between the segments of an imported table


def clearance_min(settings: MethodSettings) -> float:
    """The least distance from a segment border to an apex: half a peak's width."""
    return settings.peak_width_s / 120


def margin_min(target: Target, settings: MethodSettings) -> float:
    """The least time that the target is recorded either side of its apex, even in a crowd."""
    if target.window_s:
        return target.window_s / 60
    return settings.margin_min or max(LEAST_ROOM_MIN, clearance_min(settings))


def has_automatic_room(target: Target, settings: MethodSettings) -> bool:
    return not (target.window_s or settings.margin_min)


def room_in_table_min(slot: Slot, method: SimMethod) -> tuple[float, float]:
    """How long before and after the target's time the table records all of its ions."""
    holding = [s for s in method.segments if len(s.columns(slot.mz)) == len(slot.mz)]
    start = end = slot.rt_min
    for segment in holding:
        if segment.start_min <= end + _GAP_MIN:
            end = max(end, segment.end_min)
    for segment in reversed(holding):
        if segment.end_min >= start - _GAP_MIN:
            start = min(start, segment.start_min)
    last_min = slot.end_min - slot.room_min  # later than its time if it is a range of peaks
    return slot.rt_min - start, end - last_min


def drift_tolerance_s(method: SimMethod, settings: MethodSettings) -> tuple[float, float, str]:
    """How much earlier and later all peaks can come and stay whole, and the first to be cut."""
    slots = [slot for slot in method.slots if slot.rt_min > settings.solvent_delay_min]
    rooms = {slot.target: room_in_table_min(slot, method) for slot in slots}
    if not rooms:
        return 0.0, 0.0, ""
    earlier_s, later_s = (
        max(60 * min(side) - settings.peak_width_s / 2, 0.0)
        for side in zip(*rooms.values(), strict=True)
    )
    return earlier_s, later_s, min(rooms, key=lambda name: min(rooms[name]))


def drift_sentence(method: SimMethod, settings: MethodSettings) -> str:
    earlier_s, later_s, first = drift_tolerance_s(method, settings)
    sentence = (
        f"The table tolerates peaks {earlier_s:.1f} s earlier and {later_s:.1f} s later; {first} is"
        " cut first."
    )
    if method.is_open_ended and any(
        s.end_min > method.segments[-1].start_min for s in method.slots
    ):
        sentence += f" This holds if the run lasts until {method.segments[-1].end_min:.2f} min."
    # A segment often records an ion for longer than its target needs. A timed window does not.
    narrowest_min = min((window.room_min for window in method.windows), default=np.inf)
    timed_s = max(60 * narrowest_min - settings.peak_width_s / 2, 0.0)
    if timed_s < min(earlier_s, later_s) - 1:
        sentence += f" Timed windows (Thermo) tolerate {timed_s:.1f} s."
    return sentence


@once_for_each
def trade_off_sentence(method: SimMethod) -> str:
    """The dwell and the room that the table gives: the least, and that of the median target."""
    dwells, rooms = [], []
    for slot in method.slots:
        for segment in method.segments:
            column = (
                segment.column(slot.mz[0])
                if segment.start_min <= slot.rt_min < segment.end_min
                else None
            )
            if column is not None and segment.dwell_ms:
                dwells.append(segment.dwell_ms[column])
                rooms.append(max(min(room_in_table_min(slot, method)), 0))
    if not dwells:
        return ""
    return (
        f"Dwell {np.median(dwells):.0f} ms (at least {min(dwells):.0f}), room {np.median(rooms):.2f}"
        f" min (at least {min(rooms):.2f}), {counted(len(method.segments), 'segment')}."
    )
