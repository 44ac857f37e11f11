"""Charts as figures for a paper: of a journal's width, with text that stays text."""

import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from simat_gui.core.formats.writing import replacing
from simat_gui.core.model.results.chart import Chart, Point, Series
from simat_gui.core.reports.figures import legible, name_ticks
from simat_gui.core.support.messages import InputError

FIGURE_FORMATS = "svg", "pdf", "png"
_ONE_COLUMN_IN, _COLUMN_AND_A_HALF_IN, _TWO_COLUMNS_IN = 3.5, 4.72, 7.09  # 89, 120 and 180 mm
_PLOT_HEIGHT_IN = 2.5
_TEXT_PT, _CAPTION_PT = 7, 6
_LINE_PT = 0.6
_LETTERS_AN_INCH = 19  # at the caption's size
_MOST_NAMES, _MOST_LETTERS = 40, 36
_MOST_SLANTED = 6  # more names than this stand upright
_MARK_PT = 3.4
# Where a point's name may stand: its offset in points, and its alignment.
_SIDES = (
    (4, 0, "left", "center"),
    (-4, 0, "right", "center"),
    (0, 3, "center", "bottom"),
    (0, -3, "center", "top"),
)
_MARKERS = "os^Dv*ph"
_EDITABLE_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "simat"}


def chart_figure(charts: Sequence[Chart], notice: str = "") -> Figure:
    """One chart, or two side by side. The `notice` and the first one's caption go underneath."""
    first = charts[0]
    width_in = _width_in(charts)
    lines = textwrap.wrap(f"{notice} {first.caption}".strip(), int(_LETTERS_AN_INCH * width_in))
    caption_in = 0.06 + len(lines) * 1.3 * _CAPTION_PT / 72
    height_in = _PLOT_HEIGHT_IN + _room_for_slanted_names_in(first, width_in) + caption_in
    figure = Figure((width_in, height_in), dpi=200)
    share = caption_in / height_in
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share), wspace=0.05)
    grid = figure.add_gridspec(1, len(charts), width_ratios=[1.9, 1][: len(charts)])
    for position, chart in enumerate(charts):
        axes = figure.add_subplot(grid[position])
        _draw_chart(axes, chart)
        title = chart.title if chart is first or chart.title != first.title else ""
        if len(charts) > 1:
            title = f"{'ab'[position]}   {title}"
        legible(axes.set_title(title, fontsize=8, fontweight="bold", loc="left"), 70)
    for number, line in enumerate(reversed(lines)):
        y = (0.04 + number * 1.3 * _CAPTION_PT / 72) / height_in
        legible(figure.text(0.01, y, line, fontsize=_CAPTION_PT, color="0.25", va="bottom"))
    _make_room_for_names(figure, charts)
    return figure


def _width_in(charts: Sequence[Chart]) -> float:
    first = charts[0]
    if len(charts) > 1 or len(first.x_names) > 4 or len(first.points) > 60:
        return _TWO_COLUMNS_IN
    has_key_beside = any(series.name for series in first.series) and not first.has_room_for_key
    return _COLUMN_AND_A_HALF_IN if has_key_beside else _ONE_COLUMN_IN


def _room_for_slanted_names_in(chart: Chart, width_in: float) -> float:
    """The extra height in inches for names that are too long to fit side by side."""
    names = [_shortened(name) for _, name in chart.x_names]
    widest = max((len(line) for name in names for line in name.split("\n")), default=0)
    if widest * len(names) < _LETTERS_AN_INCH * width_in / 2:
        return 0.0
    return max(map(len, names)) / _LETTERS_AN_INCH


def _draw_chart(axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        _draw_means(axes, series)
        _draw_points(axes, series)
    for x in chart.x_guides:
        axes.axvline(x, color="0.6", linewidth=_LINE_PT, linestyle="--", zorder=0)
    for y in chart.y_guides:
        axes.axhline(y, color="0.6", linewidth=_LINE_PT, linestyle="--", zorder=0)
    if chart.x_names:
        every = math.ceil(len(chart.x_names) / _MOST_NAMES)
        named = chart.x_names[::every]
        name_ticks(axes.xaxis, [x for x, _ in named], [_shortened(name) for _, name in named])
    else:
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    axes.set_ylim(chart.y_range)
    legible(axes.set_xlabel(chart.x_label, fontsize=_TEXT_PT))
    legible(axes.set_ylabel(chart.y_label, fontsize=_TEXT_PT))
    axes.tick_params(labelsize=_TEXT_PT, width=_LINE_PT, length=2.5)
    axes.yaxis.get_offset_text().set_fontsize(_TEXT_PT)
    _put_power_in_label(axes, chart)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_linewidth(_LINE_PT)
    _draw_key(axes, chart)


def _put_power_in_label(axes: Axes, chart: Chart) -> None:
    """Areas run into the millions, and a "1e6" over the axis is easily overlooked."""
    top = max(map(abs, chart.y_range))
    if top >= 1e5:
        size, word = (1e6, "millions") if top >= 2e6 else (1e3, "thousands")
        axes.yaxis.set_major_formatter(lambda value, _: f"{value / size:g}")
        legible(axes.set_ylabel(f"{chart.y_label}, in {word}", fontsize=_TEXT_PT))


def _shortened(name: str) -> str:
    lines = name.split("\n")
    return "\n".join(
        line if len(line) <= _MOST_LETTERS else f"{line[:17]}\u2026{line[-18:]}" for line in lines
    )


def _draw_means(axes: Axes, series: Series) -> None:
    if not series.means:
        return
    if series.has_bars:
        x, y = [mean.x for mean in series.means], [mean.y for mean in series.means]
        bases = [mean.base for mean in series.means]
        axes.bar(x, y, series.bar_width, bases, color=series.colour, linewidth=0)
    else:
        for line in series.lines:
            axes.plot([m.x for m in line], [m.y for m in line], color=series.colour, linewidth=1)
    if varying := [mean for mean in series.means if mean.sd is not None]:
        axes.errorbar(
            [mean.x for mean in varying],
            [mean.y for mean in varying],
            [mean.sd or 0 for mean in varying],
            fmt="none",
            ecolor="black" if series.means_as == "bars" else series.colour,
            elinewidth=_LINE_PT,
            capsize=1.8,
            capthick=_LINE_PT,
        )


def _draw_points(axes: Axes, series: Series) -> None:
    is_on_bars = series.has_bars
    colour = "black" if is_on_bars else series.colour
    for is_doubtful in (False, True):
        points = [point for point in series.points if point.is_doubtful == is_doubtful]
        if points:
            axes.plot(
                [point.x for point in points],
                [point.y for point in points],
                _MARKERS[series.symbol % len(_MARKERS)],
                markersize=2.6 if is_on_bars else _MARK_PT,
                markeredgewidth=_LINE_PT,
                markeredgecolor=colour,
                markerfacecolor="white" if is_doubtful else colour,
                clip_on=False,
                zorder=4,
            )


def _draw_key(axes: Axes, chart: Chart) -> None:
    named = [series for series in chart.series if series.name]
    if not named:
        return
    handles: list[Patch | Line2D] = []
    for series in named:
        if series.means_as == "bars" and (series.means or not series.points):
            handles.append(Patch(color=series.colour, linewidth=0))
        else:
            marker = _MARKERS[series.symbol % len(_MARKERS)]
            width = 1 if series.means else 0
            handles.append(
                Line2D(
                    [], [], linewidth=width, color=series.colour, marker=marker, markersize=_MARK_PT
                )
            )
    key = axes.legend(
        handles,
        [_shortened(series.name) for series in named],
        loc="upper right" if chart.has_room_for_key else "upper left",
        bbox_to_anchor=(1, 1),
        fontsize=_TEXT_PT,
        frameon=False,
        handlelength=1.1,
        handletextpad=0.5,
        labelspacing=0.3,
        borderaxespad=0.1,
        ncols=math.ceil(len(named) / 14),
    )
    for text in key.get_texts():
        legible(text)


def _make_room_for_names(figure: Figure, charts: Sequence[Chart]) -> None:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # glyphs the font lacks
        figure.draw_without_rendering()
        for axes, chart in zip(figure.axes, charts, strict=True):
            _slant_names_that_touch(axes)
            _name_points(axes, chart.points)


def _slant_names_that_touch(axes: Axes) -> None:
    names = axes.get_xticklabels()
    boxes = [name.get_window_extent().padded(2) for name in names]
    if any(map(Bbox.overlaps, boxes, boxes[1:])):
        texts = [name.get_text().replace("\n", ", ") for name in names]
        name_ticks(axes.xaxis, axes.get_xticks(), texts)
        for name in axes.get_xticklabels():
            name.set(
                rotation=40 if len(names) <= _MOST_SLANTED else 90,
                ha="right",
                va="center",
                rotation_mode="anchor",
            )


def _name_points(axes: Axes, points: Sequence[Point]) -> None:
    """Each name takes the first side where it covers no point and no name, or else is left out."""
    places = [axes.transData.transform((point.x, point.y)) for point in points]
    taken = [Bbox([place, place]).padded(_MARK_PT) for place in places]
    for point in (point for point in points if point.name):
        for across, up, ha, va in _SIDES:
            name = axes.annotate(
                point.name, (point.x, point.y), (across, up), textcoords="offset points",
                ha=ha, va=va, fontsize=_CAPTION_PT, in_layout=False,
            )  # fmt: skip
            legible(name, _MOST_LETTERS)
            box = name.get_window_extent()
            is_inside = axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1
            if is_inside and not any(map(box.overlaps, taken)):
                taken.append(box)
                break
            name.remove()


def write_figure(path: Path, figure: Figure) -> None:
    """In the format that the path's extension names."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FIGURE_FORMATS:
        raise InputError(path, "a figure's name must end in .svg, .pdf or .png")
    with (
        replacing(path) as file,
        matplotlib.rc_context(_EDITABLE_TEXT),  # type: ignore[arg-type]
        warnings.catch_warnings(action="ignore", category=UserWarning),  # glyphs the font lacks
    ):
        figure.savefig(file, format=kind, dpi=600 if kind == "png" else None)
