"""The volcano plot: every target's fold change against its adjusted p."""

import math
from collections.abc import Sequence

from simat_gui.core.model.results.chart import Chart, Point, Series
from simat_gui.core.model.results.groups import Contrast
from simat_gui.core.model.results.palette import COLOURS
from simat_gui.core.studies.statistics import SIGNIFICANCE
from simat_gui.core.support.messages import listed

_MOST_NAMED = 8
_SMALLEST_P = 1e-300  # a p that underflows to zero has no logarithm
_UNCHANGED, _ONE_SIDE = "not significant", "absent on one side"


def volcano(contrasts: Sequence[Contrast]) -> Chart:
    """The volcano plot of one group at one time.

    A target that is absent from one side has no fold change and no p, and is drawn beyond the axis.
    """
    placed = [
        (one, math.log2(one.fold_change), -math.log10(max(one.adjusted_p, _SMALLEST_P)))
        for one in contrasts
        if one.fold_change and one.adjusted_p is not None
    ]
    placed.sort(key=lambda entry: -entry[2])
    threshold = -math.log10(SIGNIFICANCE)
    reach = max([1.0, *(abs(x) for _, x, _ in placed)])
    height = max([threshold, *(y for _, _, y in placed)])

    points: dict[str, list[Point]] = {"higher": [], "lower": [], _UNCHANGED: [], _ONE_SIDE: []}
    for rank, (one, x, y) in enumerate(placed):
        kind = "higher" if x > 0 else "lower"
        if y <= threshold:
            kind = _UNCHANGED
        text = f"fold change {one.fold_change:.3g}, adjusted p {one.adjusted_p:.2g}"
        points[kind].append(_point(one, x, y, text, kind != _UNCHANGED and rank < _MOST_NAMED))
    one_sided = [one for one in contrasts if one.is_all_or_nothing]
    for rank, one in enumerate(one_sided):
        x = -1.3 * reach if one.group.is_absent else 1.3 * reach
        y = height * (1 - (rank + 0.5) / max(len(one_sided), _MOST_NAMED))
        points[_ONE_SIDE].append(_point(one, x, y, one.remark, rank < _MOST_NAMED))

    colours = COLOURS[3], COLOURS[0], COLOURS[6], COLOURS[4]
    series = tuple(
        Series(kind, colour, tuple(of_kind), symbol=symbol)
        for symbol, ((kind, of_kind), colour) in enumerate(
            zip(points.items(), colours, strict=True)
        )
        if of_kind
    )
    group, control = contrasts[0].group, contrasts[0].control
    edge = 1.45 * reach if one_sided else 1.15 * reach
    return Chart(
        f"{group.title} against {control.title}" if control else group.title,
        "log2 of the fold change",
        "\u2212log10 of the adjusted p",
        series,
        x_guides=(-1.15 * reach, 1.15 * reach) if one_sided else (),
        y_guides=(threshold,),
        x_range=(-edge, edge),
        caption=_caption(contrasts, [point for of_kind in points.values() for point in of_kind]),
    )


def _point(one: Contrast, x: float, y: float, text: str, is_named: bool) -> Point:
    readings = [reading for side in one.sides for reading in side.readings]
    run = next(reading.run for reading in readings if reading.value is not None)
    is_doubtful = any(specimen.is_doubtful for side in one.sides for specimen in side.specimens)
    name = one.target if is_named else ""
    return Point(x, y, (run, one.target), f"{one.target}\n{text}", is_doubtful, name)


def _caption(contrasts: Sequence[Contrast], points: Sequence[Point]) -> str:
    sentences = [
        "Welch's test, adjusted by Benjamini and Hochberg's method."
        f" The level line is at p = {SIGNIFICANCE:g}."
    ]
    if any(one.is_all_or_nothing for one in contrasts):
        sentences.append(
            "Beyond the upright lines are targets absent from the group (left) or from the control"
            " (right); their place has no scale."
        )
    if any(point.is_doubtful for point in points):
        sentences.append(
            "Open points rest on a failed check, an unreviewed peak or replicates that disagree."
        )
    shown = {point.cell[1] for point in points}
    if left_out := [one.target for one in contrasts if one.target not in shown]:
        sentences.append(f"Without a p or a fold change, and not drawn: {listed(left_out, 6)}.")
    return " ".join(sentences)
