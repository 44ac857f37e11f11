"""A SIM method as tables: our own, and the layouts of three vendors' method editors."""

from simat_gui.core.formats.tables.table_writer import Cell, Table
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.runs.run import Segment


def dwell_of(segment: Segment) -> tuple[float | None, ...]:
    return segment.dwell_ms or (None,) * len(segment.mz)


def sim_table(method: SimMethod) -> Table:
    header = "segment", "start_min", "end_min", "mz", "dwell_ms", "targets", "cycle_ms"
    rows = []
    for index, segment in enumerate(method.segments):
        times = segment.start_min, method.stated_end_min(index)
        ions = zip(segment.mz, dwell_of(segment), method.users(segment), strict=True)
        for mz, dwell, names in ions:
            rows.append((index + 1, *times, mz, dwell, "; ".join(names), method.cycle_ms[index]))
    return Table(header, rows)


def agilent_groups(method: SimMethod) -> Table:
    """One row for each group: its start time, then pairs of m/z and dwell."""
    most = max((len(segment.mz) for segment in method.segments), default=0)
    header = ["Group", "Start time (min)"]
    for ion in range(1, most + 1):
        header += [f"m/z {ion}", f"Dwell {ion} (ms)"]
    rows: list[list[Cell]] = []
    for number, segment in enumerate(method.segments, 1):
        pairs = [cell for pair in zip(segment.mz, dwell_of(segment), strict=True) for cell in pair]
        rows.append([number, segment.start_min, *pairs, *[None] * (2 * most - len(pairs))])
    return Table(header, rows)


def thermo_timed_scans(method: SimMethod) -> Table:
    """One row for each ion, with its window in minutes. Timed SIM has no segments."""
    header = "Name", "RT", "Ion Polarity", "Window", "Pre-width", "Post-width", "Mass"
    rows = [
        (
            slot.target,
            round(slot.rt_min, 3),
            "Positive",
            round(slot.end_min - slot.start_min, 3),
            0,
            0,
            mz,
        )
        for slot in method.windows
        for mz in slot.mz
    ]
    return Table(header, rows)


def shimadzu_events(method: SimMethod) -> Table:
    """One row for each group, with a channel for each ion. The event time is the cycle time."""
    most = max((len(segment.mz) for segment in method.segments), default=0)
    header = ["Group", "Event", "Compound Name", "Start Time (min)", "End Time (min)", "Acq. Mode"]
    header += ["Event Time (sec)", *(f"Ch{channel} m/z" for channel in range(1, most + 1))]
    rows: list[list[Cell]] = []
    for number, (segment, cycle) in enumerate(
        zip(method.segments, method.cycle_ms, strict=True), 1
    ):
        names = "; ".join(method.targets_in(segment))
        event_s = cycle and round(cycle / 1000, 2)
        channels = [*segment.mz, *[None] * (most - len(segment.mz))]
        rows.append(
            [number, 1, names, segment.start_min, segment.end_min, "SIM", event_s, *channels]
        )
    return Table(header, rows)
