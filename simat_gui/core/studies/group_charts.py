"""Plots of one quantity in the groups: bars with each specimen's point, or a time course."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from simat_gui.core.model.results.chart import Chart, Mean, Point, Series
from simat_gui.core.model.results.groups import Group
from simat_gui.core.model.results.palette import COLOURS
from simat_gui.core.support.messages import counted, listed

# The groups of one time stand side by side, or their error bars would merge into one line.
_ROOM_FOR_A_GROUP = 0.035  # of the whole course
_ROOM_FOR_A_TIME = 0.6  # of the shortest step between two times


def colour_of_group(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def specimen_points(
    group: Group, target: str, x: float, width: float, scale: float = 1.0
) -> tuple[Point, ...]:
    """One point for each specimen, spread over `width`.

    A click leads to its doubtful run, if any.
    """
    specimens = [(one, one.value) for one in group.specimens if one.value is not None]
    offsets = np.linspace(-width / 2, width / 2, len(specimens) + 2)[1:-1].tolist()
    points = []
    for (specimen, value), offset in zip(specimens, offsets, strict=True):
        shown = max(specimen.readings, key=lambda r: (r.value is not None, r.is_doubtful))
        runs = ", ".join(f"{one.run} {one.letters}".strip() for one in specimen.readings)
        description = f"{group.title}: {scale * value:.4g}\n{runs}"
        cell = shown.run, target
        points.append(Point(x + offset, scale * value, cell, description, specimen.is_doubtful))
    return tuple(points)


def mean_of(group: Group, x: float, scale: float = 1.0) -> tuple[Mean, ...]:
    """The group's mean and standard deviation. Empty if the group has no value."""
    if group.mean is None:
        return ()
    return (Mean(x, scale * group.mean, None if group.sd is None else scale * group.sd),)


def size_of(group: Group) -> str:
    return "absent" if group.is_absent else f"n = {len(group.values)}"


def axis_name(group: Group) -> str:
    """Its name, time and size, each on a line."""
    if group.time is None:
        return f"{group.name}\n{size_of(group)}"
    time = f"{group.time:g} {group.time_unit}" if group.time_unit else f"time {group.time:g}"
    return f"{group.name}\n{time}\n{size_of(group)}"


def caption(groups: Sequence[Group]) -> str:
    """What the marks mean, and all that is missing or doubtful."""
    sentences = ["Each point is a specimen, shown with the group's mean and standard deviation."]
    if any(len(specimen.readings) > 1 for group in groups for specimen in group.specimens):
        sentences.append("Technical replicates are averaged first.")
    readings = [reading for group in groups for reading in group.readings]
    if doubtful := sum(reading.is_doubtful for reading in readings):
        share = f"{doubtful} of {counted(len(readings), 'sample')}"
        sentences.append(f"Open points carry a failed check or await review ({share}).")
    if disagreeing := [f"{name} of {g.title}" for g in groups for name in g.disagreeing]:
        sentences.append(f"Drawn open because their replicates disagree: {listed(disagreeing)}.")
    if clipped := sum(reading.is_clipped for reading in readings):
        sentences.append(f"The detector was overloaded in {counted(clipped, 'sample')}.")
    if absent := [f"{group.absent} of {group.title}" for group in groups if group.absent]:
        sentences.append(f"Absent, and in no mean: {listed(absent, 8)}.")
    lacking = [f"{g.unmeasured} of {g.title} ({g.why_unmeasured})" for g in groups if g.unmeasured]
    if lacking:
        sentences.append(f"Without a value: {listed(lacking, 4)}.")
    return " ".join(sentences)


def bar_chart(target: str, y_label: str, groups: Sequence[Group], scale: float = 1.0) -> Chart:
    names = list(dict.fromkeys(group.name for group in groups))
    series = tuple(
        Series(
            "",
            colour_of_group(names.index(group.name)),
            specimen_points(group, target, x, 0.7, scale),
            mean_of(group, x, scale),
        )
        for x, group in enumerate(groups)
    )
    x_names = tuple(enumerate(map(axis_name, groups)))
    x_range = -0.6, len(groups) - 0.4
    return Chart(target, "", y_label, series, x_names, x_range=x_range, caption=caption(groups))


def time_course(target: str, y_label: str, groups: Sequence[Group], scale: float = 1.0) -> Chart:
    """The groups against time.

    Every group must have a time, and there must be at least two times.
    """
    times = sorted({group.time or 0.0 for group in groups})
    names = list(dict.fromkeys(group.name for group in groups))
    span, step = times[-1] - times[0], min(later - time for time, later in pairwise(times))
    width = min(_ROOM_FOR_A_GROUP * span, _ROOM_FOR_A_TIME * step / len(names))
    series = []
    for position, name in enumerate(names):
        points: list[Point] = []
        means: list[Mean] = []
        is_gap = False
        for group in (group for group in groups if group.name == name):
            x = (group.time or 0.0) + (position - (len(names) - 1) / 2) * width
            points += specimen_points(group, target, x, width, scale)
            means += [replace(mean, follows_a_gap=is_gap) for mean in mean_of(group, x, scale)]
            is_gap = group.mean is None
        colour = colour_of_group(position)
        series.append(Series(name, colour, tuple(points), tuple(means), "line", symbol=position))
    margin = 0.04 * span + width * len(names) / 2
    x_range = times[0] - margin, times[-1] + margin
    x_label = f"Time ({groups[0].time_unit})" if groups[0].time_unit else "Time"
    return Chart(target, x_label, y_label, tuple(series), x_range=x_range, caption=caption(groups))


def is_time_course(groups: Sequence[Group]) -> bool:
    times = {group.time for group in groups}
    return len(times) > 1 and None not in times


def group_chart(target: str, y_label: str, groups: Sequence[Group], scale: float = 1.0) -> Chart:
    draw = time_course if is_time_course(groups) else bar_chart
    return draw(target, y_label, groups, scale)
