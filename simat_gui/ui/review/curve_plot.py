"""A target's calibration curve, with its standards, QCs and samples."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt

from simat_gui.core.model.method.calibration import Calibration
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import CONTROLS, Sample
from simat_gui.core.steps.batch import curation
from simat_gui.core.support.arrays import Floats
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import Plot

_STAR = "this run"
_FURTHEST_SAMPLE = 1.5  # times the highest standard


def logarithm(values: Any) -> Floats:
    values = np.asarray(values, dtype=float)
    return np.log10(np.where(values > 0, values, np.nan))


def place_of(
    run: str, sample: Sample, quantities: Quantities, calibration: Calibration
) -> tuple[float, float] | None:
    """A run's point on the curve.

    A QC is at its stated concentration, and a sample at the found one.
    """
    amount, curve = quantities.amounts.get((run, calibration.target)), calibration.curve
    is_its_curve = calibration.batch in ("", sample.batch)
    if not (curve and is_its_curve and amount and amount.level and amount.response):
        return None
    stated = sample.injected(calibration.target) if sample.type in ("standard", *CONTROLS) else None
    level = stated or amount.level
    return (
        (level, curve.response(amount.level)) if level < _FURTHEST_SAMPLE * curve.highest else None
    )


def mark_run(plot: Plot, controller: Controller, quantities: Quantities, log: bool = False) -> None:
    """Put a star on the chosen run, or move it there."""
    sample = controller.project.samples.get(controller.run, Sample())
    calibration = quantities.calibration_for(controller.run, controller.target)
    place = calibration and place_of(controller.run, sample, quantities, calibration)
    points = [place] if place else []
    across, up = (logarithm if log else np.asarray)(np.reshape(points, (-1, 2))).T
    if _STAR in plot.key:
        plot.key[_STAR].setData(across, up)
    elif points:
        plot.dots(across, up, colour(4), "star", _STAR, 17).setZValue(-1)


def draw_curve(
    plot: Plot,
    controller: Controller,
    quantities: Quantities,
    calibration: Calibration,
    log: bool = False,
) -> None:
    scale = logarithm if log else np.asarray
    if (curve := calibration.curve) and calibration.points:
        levels = np.geomspace(curve.lowest / 2, curve.highest * 1.05, 80)
        plot.line(scale(levels), scale([curve.response(level) for level in levels]), ink())
        for kind, title, hue, symbol, size in (
            (("sample",), "samples", GREY, "d", 6),
            (CONTROLS, "QCs", colour(2), "s", 8),
        ):
            runs = (run for run in controller.project.samples.items() if run[1].type in kind)
            if points := [at for run in runs if (at := place_of(*run, quantities, calibration))]:
                across, up = scale(points).T
                plot.dots(across, up, hue, symbol, title, size)
        mark_run(plot, controller, quantities, log)
    points_of = [
        (p, p.response) for p in calibration.points if p.response and (p.response > 0 or not log)
    ]
    draw_standards(
        plot, controller, [(p.run, bool(p.left_out), *scale([p.level, y])) for p, y in points_of]
    )


def draw_standards(plot: Plot, controller: Controller, points: list[tuple[Any, ...]]) -> None:
    """Each point is its run, whether it is left out, x and y. A click leaves it out or puts it back."""

    def on_click(dots: Any, event: Any) -> None:  # pyqtgraph reports only left clicks on points
        if (
            not len(hit := dots.pointsAt(event.pos()))
            or controller.project.batch.uses_stored_calibration
        ):
            return
        event.accept()
        cell = hit[0].data(), controller.target
        if event.button() == Qt.MouseButton.RightButton:
            controller.select(run=cell[0])
            controller.wanted.emit("Peak")
        else:
            verb = "Include" if cell in controller.project.batch.excluded_points else "Exclude"
            controller.apply(
                f"{verb} {cell[0]} for {cell[1]}", lambda p: curation.toggle_point(p, cell)
            )

    for left_out, symbol, hue, name in (
        (False, "o", colour(0), "standards"),
        (True, "x", colour(3), "left out"),
    ):
        if shown := [point for point in points if point[1] == left_out]:
            runs, _, x, y = zip(*shown, strict=True)
            dots = plot.dots(x, y, hue, symbol, name, 10, data=list(runs))
            dots.mouseClickEvent = lambda event, dots=dots: on_click(dots, event)
