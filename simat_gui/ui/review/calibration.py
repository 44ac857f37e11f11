"""The selected target's calibration curve, its residuals, and every ion's response."""

from dataclasses import replace
from typing import get_args

import numpy as np
from PySide6.QtCore import QSignalBlocker

from simat_gui.core.checks.limits import rules_in_force
from simat_gui.core.design.choice import promote
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.calibration import LIMITS_METHOD, Calibration
from simat_gui.core.model.method.target import CurveModel, Weighting
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.quantitation.ion_response import FLATTENED, better_quantifier, ion_responses
from simat_gui.core.reports.quantity_tables import curve_remark
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.ui.review.curve_plot import draw_curve, draw_standards, logarithm
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, ResultsPanel
from simat_gui.ui.widgets.controls import action, choice, heading, label, quiet, row, split, tick
from simat_gui.ui.widgets.looks import GREY, colour
from simat_gui.ui.widgets.plots import DOTTED, SYMBOLS, Plot
from simat_gui.ui.widgets.tables import tooltip


class CalibrationPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading, self.numbers, self.offer = heading(), quiet(), label()
        self.numbers.setToolTip(tooltip(LIMITS_METHOD))
        self.curve, self.residuals = (
            Plot(y_label="Response"),
            Plot(y_label="Off by (%)"),
        )
        self.responses = Plot(y_label="Area of each ion")
        for plot in (self.curve, self.responses):
            plot.key_on_left = True
        for side in ("left", "bottom"):
            self.responses.getAxis(side).setLogMode(True)
        self.model = choice(
            {kind.replace("_", " "): kind for kind in get_args(CurveModel)},
            "This target's model",
            self._set_model,
        )
        self.weighting = choice(
            {f"weights {kind}": kind for kind in get_args(Weighting)},
            "This target's weights",
            self._set_model,
        )
        self.logarithmic = tick("Log axes", "Spread the low levels out")
        self.switch = action(
            self,
            "Use it",
            "Make it the quantifier, and find the peaks again",
            self._switch_quantifier,
        )
        self._better: float | None = None
        self._offer_row = row(self.offer, self.switch)
        self.body.addWidget(
            row(
                self.heading,
                self.model,
                self.weighting,
                self.logarithmic,
                commands.settings_action("Settings\u2026", "quantitation"),
            )
        )
        self.body.addWidget(self.numbers)
        self.body.addWidget(self._offer_row)
        self.curve.setToolTip(
            "Click a standard to leave it out or put it back. A right click opens its peak."
        )
        plots = (self.curve, 4), (self.residuals, 3), (self.responses, 3)
        self._plots = split(*plots, across=True)
        self.body.addWidget(self._plots, 1)
        self.body.addStretch()
        self.logarithmic.toggled.connect(self.invalidate)

    def advice(self) -> Advice | None:
        project = self.controller.project
        stored = project.batch.uses_stored_calibration
        if (
            project.results is not None
            and not stored
            and not any(run.sample.type == "standard" for run in project.runs)
        ):
            text = "A curve needs standards. Load a sample sheet, or set Type and Concentration on the Samples page."
            return text, [self.commands.inputs.add_samples]
        return super().advice()

    def refresh(self) -> None:
        quantities, name = self.controller.quantities(), self.controller.target
        if quantities is None or not self.differs(
            "all", quantities, name, self.controller.run, self.logarithmic.isChecked()
        ):
            return
        calibration = quantities.calibration_for(self.controller.run, name) or Calibration(
            name, "linear", "1", (), None, "It has not been measured yet."
        )
        self.heading.setText(calibration.title)
        self._plots.setVisible(bool(calibration.points))
        for box, value in (
            (self.model, calibration.model),
            (self.weighting, calibration.weighting),
        ):
            with QSignalBlocker(box):
                box.setCurrentIndex(box.findData(value))
        self.weighting.setEnabled(calibration.model != "response_factor")
        numbers = ""
        if (c := calibration.curve) and not calibration.borrowed:
            square = f" {c.curvature:+.4g} x\u00b2" if c.curvature else ""
            numbers = (
                f"y = {c.slope:.4g} x {c.intercept:+.4g}{square},  r\u00b2 {c.r2:.4f},  LOD {c.lod:.3g},"
                f"  LOQ {c.loq:.3g} {calibration.unit},  {calibration.levels_used} levels.  "
            )
        part = next((part for part in quantities.parts if part.calibration is calibration), None)
        self.numbers.setText(numbers + (curve_remark(part) if part else calibration.message))
        for plot in (self.curve, self.residuals, self.responses):
            plot.wipe()
            plot.name_axis(
                "bottom",
                f"Concentration ({calibration.unit})" if calibration.unit else "Concentration",
            )
            plot.show_all()
        self._draw_curve(calibration, quantities)
        self._draw_responses(name)

    def _draw_curve(self, calibration: Calibration, quantities: Quantities) -> None:
        log = self.logarithmic.isChecked()
        scale = logarithm if log else np.asarray
        for axis in (
            self.curve.getAxis("left"),
            self.curve.getAxis("bottom"),
            self.residuals.getAxis("bottom"),
        ):
            axis.setLogMode(log)
        draw_curve(self.curve, self.controller, quantities, calibration, log)
        judged = [
            (p.run, bool(p.left_out), float(scale(p.level)), p.accuracy_pct - 100)
            for p in calibration.points
            if p.accuracy_pct is not None
        ]
        draw_standards(self.residuals, self.controller, judged)
        project = self.controller.project
        refit = rules_in_force(project.method).limit("refit", calibration.target)
        limit = (refit.high if refit else None) or project.settings.quantitation.accuracy_pct
        for level in (-limit, 0, limit):
            self.residuals.marker(level, GREY, DOTTED, angle=0)
        worst = max(
            (abs(p.accuracy_pct - 100) for p in calibration.points if p.accuracy_pct), default=0
        )
        self.residuals.view.setYRange(-(reach := 1.2 * max(limit, worst)), reach)

    def _draw_responses(self, name: str) -> None:
        ions = ion_responses(self.controller.project, name)
        for position, ion in enumerate(ions):
            x, y = logarithm(ion.levels), logarithm(ion.areas)
            self.responses.line(x, y, colour(position))
            flat = " flattens" if (ion.flattening or 0) >= FLATTENED else ""
            self.responses.dots(
                x, y, colour(position), SYMBOLS[position % 8], mz_text(ion.mz) + flat, 6
            )
        self._better = better_quantifier(ions)
        self.offer.setText(
            f"\u25b2 The quantifier flattens at low levels, from background. m/z {mz_text(self._better or 0)} does not."
        )
        self._offer_row.setVisible(self._better is not None)

    def _set_model(self) -> None:
        if target := self.controller.project.target(self.controller.target):
            new = replace(
                target, curve_model=self.model.currentData(), weighting=self.weighting.currentData()
            )
            self.controller.apply(
                f"Change the curve of {target.name}", lambda p: replace_target(p, target.name, new)
            )

    def _switch_quantifier(self) -> None:
        if self._better and (target := self.controller.project.target(self.controller.target)):
            new = promote(target, nominal(self._better))
            self.commands.method.change_and_measure(
                f"Change the quantifier of {target.name}",
                lambda p: replace_target(p, target.name, new),
            )
