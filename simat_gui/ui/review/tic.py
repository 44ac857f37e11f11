"""Total ion chromatograms; the spectrum at a click; and the trace of any m/z."""

import numpy as np
from PySide6.QtWidgets import QLineEdit

from simat_gui.core.formats.numbers import parse_ions
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.runs.ion_traces import IonTraces, spectrum_at
from simat_gui.core.model.runs.run import Run, RunEntry, Trace
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.shell.raw_runs import raw_run
from simat_gui.ui.widgets.controls import action, quiet, row, split, tick
from simat_gui.ui.widgets.looks import GREY, colour, faded, ink
from simat_gui.ui.widgets.plots import DASHED, Plot
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot

_MOST_OVERLAID, _MOST_NAMED = 50, 8


class TicPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.plot, self.spectrum = Plot("Time (min)", "Counts"), SpectrumPlot()
        self.everything = tick("All runs", f"Overlay the runs, at most {_MOST_OVERLAID}")
        self.ions = QLineEdit(
            clearButtonEnabled=True, placeholderText="m/z to trace instead, such as 73 147"
        )
        self.hint = quiet()
        self._at_min: float | None = None
        self._typed = ""
        self.body.addWidget(row(self.everything, self.ions))
        self.body.addWidget(split((self.plot, 2), (self.spectrum, 1)))
        self.body.addWidget(self.hint)
        self.everything.toggled.connect(self.invalidate)
        self.ions.textChanged.connect(self._retrace)
        self._traces: dict[float, Trace] = {}
        self.plot.addAction(
            action(self, "Make a target here", "Of the nearest peak", self._make_target)
        )
        self.plot.clicked_at.connect(self._pick_time)

    def _retrace(self, text: str) -> None:
        self._typed = text
        self.invalidate()

    def _make_target(self) -> None:
        """Make a target at the click. If ion traces are shown, the nearest is its quantifier."""
        at_min, level = self.plot.menu_at
        away = {
            mz: abs(np.interp(at_min, trace.minutes, np.nan_to_num(trace.signal[0])) - level)
            for mz, trace in self._traces.items()
            if len(trace.time_s)
        }
        run = next(run for run in self.controller.project.runs if run.name == self.controller.run)
        self.commands.batch.make_target(run, at_min, min(away, key=away.__getitem__, default=0))

    def _pick_time(self, at_min: float, *_: object) -> None:
        self._at_min = at_min
        self.invalidate()

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        current = next((run for run in project.runs if run.name == controller.run), None)
        if current is None:
            return
        chosen = {run for run, _ in controller.cells}
        others = [
            r
            for r in project.runs
            if r is not current and (self.everything.isChecked() or r.name in chosen)
        ]
        hint = "Dotted: segments. Triangles: targets. Click for a spectrum; right-click to add a target."
        try:
            mz = parse_ions(self._typed)
        except ValueError as error:
            mz, hint = [], f"m/z: {error}."
        raw = raw_run(controller, current) if mz or self._at_min is not None else ""
        if raw is None:
            return
        self.hint.setText(raw if isinstance(raw, str) and raw else hint)
        self.spectrum.setVisible(isinstance(raw, Run) and self._at_min is not None)
        if not self.differs(
            "all",
            current,
            project.targets,
            controller.target,
            raw,
            self._typed,
            self._at_min,
            *others,
        ):
            return
        self.plot.wipe()
        self._traces = {}
        if isinstance(raw, Run) and mz:
            self._traces = {ion: IonTraces(raw).trace([ion], 0, np.inf) for ion in mz}
            self._draw(
                IonTraces(raw).trace(mz, 0, np.inf), [f"m/z {mz_text(value)}" for value in mz], 0
            )
        else:
            for position, run in enumerate([current, *others[: _MOST_OVERLAID - 1]]):
                self._draw(run.tic, [run.name if position < _MOST_NAMED else ""], position)
        self._annotate(current)
        if isinstance(raw, Run) and self._at_min is not None:
            rt_min, spectrum = spectrum_at(raw, self._at_min)
            self.plot.marker(rt_min, ink(), DASHED)
            self.spectrum.wipe()
            self.spectrum.draw(spectrum, colour(0), f"{rt_min:.3f} min", labels=10)

    def _draw(self, trace: Trace, names: list[str], first_colour: int) -> None:
        for position, (signal, name) in enumerate(
            zip(trace.signal, names, strict=False), first_colour
        ):
            curve = self.plot.line(
                trace.minutes, signal, colour(position) if name else faded(GREY, 90), 1, name
            )
            curve.setZValue(-position)

    def _annotate(self, run: RunEntry) -> None:
        self.plot.verticals([segment.start_min for segment in run.segments[1:]])
        timed = [target for target in self.controller.project.targets if target.rt_min]
        self.plot.dots([target.rt_min for target in timed], [0] * len(timed), GREY, "t1", size=7)
        for target in timed:
            if target.name == self.controller.target:
                self.plot.marker(target.rt_min or 0, ink(), DASHED, target.name, 0.6)
