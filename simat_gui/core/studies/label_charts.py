"""Plots of a traced target's fractions and enrichment."""

from dataclasses import replace

from simat_gui.core.model.results.chart import Chart, Mean, Point, Series
from simat_gui.core.model.results.groups import Group, Labelling
from simat_gui.core.model.results.palette import COLOURS, isotopologue_colour
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.studies import group_charts
from simat_gui.core.studies.group_charts import mean_of, size_of, specimen_points

_PER_CENT = 100.0
_CLUSTER_WIDTH = 0.84  # of the room between two names on the axis
_SHADES = 8  # shades of colour; beyond M+8 they repeat
_FRACTION = "Fraction of the pool (%)"
_CORRECTED = "Fractions are corrected for natural abundance."
_DOUBT_SIGN = "\u25b2"


def colour_of_isotopologue(number: int) -> str:
    """The same in every compound, however many of its atoms can be labelled."""
    shade = (number - 1) % _SHADES + 1 if number else 0
    return isotopologue_colour(shade, _SHADES)


def _clustered(
    name: str, colour: str, target: str, groups: list[Group], position: int, count: int
) -> Series:
    """The bar at this position in each cluster of `count` bars."""
    width = _CLUSTER_WIDTH / count
    points: list[Point] = []
    means: list[Mean] = []
    for cluster, group in enumerate(groups):
        x = cluster + (position - (count - 1) / 2) * width
        points += specimen_points(group, target, x, 1.2 * width, _PER_CENT)
        means += mean_of(group, x, _PER_CENT)
    return Series(name, colour, tuple(points), tuple(means), bar_width=0.92 * width)


def fractions_chart(labelling: Labelling) -> Chart:
    """A cluster of bars for each isotopologue; or, with times or many groups, for each group."""
    target, groups, series = labelling.target, labelling.enrichment, []
    if len(groups) <= len(COLOURS) and all(group.time is None for group in groups):
        names = [f"M+{number}" for number in range(len(labelling.fractions))]
        for position, group in enumerate(groups):
            bars = [fraction[position] for fraction in labelling.fractions]
            name, colour = f"{group.name} ({size_of(group)})", COLOURS[position]
            series.append(_clustered(name, colour, target, bars, position, len(groups)))
    else:
        names = list(map(group_charts.axis_name, groups))
        count = len(labelling.fractions)
        for number, fraction in enumerate(labelling.fractions):
            colour = colour_of_isotopologue(number)
            series.append(_clustered(f"M+{number}", colour, target, list(fraction), number, count))
    return Chart(
        target,
        "",
        _FRACTION,
        tuple(series),
        tuple(enumerate(names)),
        x_range=(-0.6, len(names) - 0.4),
        caption=f"{_CORRECTED} {group_charts.caption(_with_all_doubts(labelling))}",
    )


def _with_all_doubts(labelling: Labelling) -> list[Group]:
    """Each group, from the fraction in which most of its specimens' replicates disagree."""
    by_group = zip(*labelling.by_quantity.values(), strict=True)
    return [max(fractions, key=lambda group: len(group.disagreeing)) for fractions in by_group]


def label_chart(labelling: Labelling, quantity: str = "enrichment") -> Chart:
    """The enrichment or one fraction, such as "M+3", by group or against time."""
    y_label = f"{quantity[0].upper()}{quantity[1:]} (%)"
    groups = labelling.by_quantity[quantity]
    return group_charts.group_chart(labelling.target, y_label, groups, _PER_CENT)


def stacked_chart(by_run: Labelling) -> Chart:
    """One bar a run, with the run's enrichment as a point on it."""
    runs = by_run.enrichment
    tops, series = [0.0] * len(runs), []
    for number, fraction in enumerate(by_run.fractions):
        means = []
        for x, run in enumerate(fraction):
            for mean in mean_of(run, x, _PER_CENT):
                means.append(replace(mean, base=tops[x]))
                tops[x] += mean.y
        series.append(Series(f"M+{number}", colour_of_isotopologue(number), means=tuple(means)))
    points = [
        point
        for x, run in enumerate(runs)
        for point in specimen_points(run, by_run.target, x, 0, _PER_CENT)
    ]
    series.append(Series("enrichment", COLOURS[3], tuple(points)))
    short = short_names(tuple(run.name for run in runs))
    names = [
        f"{_DOUBT_SIGN} {short[run.name]}" if run.specimens[0].is_doubtful else short[run.name]
        for run in runs
    ]
    return Chart(
        by_run.target,
        "",
        _FRACTION,
        tuple(series),
        tuple(enumerate(names)),
        x_range=(-0.6, len(runs) - 0.4),
        caption=f"{_CORRECTED} {_DOUBT_SIGN} marks a failed check or a peak that awaits review.",
    )
