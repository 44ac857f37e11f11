"""Each run's drift, and the RI markers with their outliers and corrections."""

from statistics import median

from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_within
from simat_gui.core.model.method.retention import MarkerTime
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.quantitation.sequence import runs_in_order
from simat_gui.core.steps.inputs import retention_edits
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import action, quiet, row, split
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import SYMBOLS, Plot
from simat_gui.ui.widgets.tables import Column, Table

_SMALL_DRIFT_S = 2.0  # the axis spans at least this, so that a steady sequence looks steady


def _state(time: MarkerTime) -> str:
    states = {
        "\u25b2 outlier": time.outlier,
        "manual": time.manual,
        "not found": time.rt_min is None,
    }
    return ", ".join(words for words, holds in states.items() if holds)


class RetentionPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.plot = Plot("Injection", "Drift (s)")
        self.table: Table[MarkerTime] = Table(
            [
                Column("Run", lambda time: time.run),
                Column("Marker", lambda time: time.marker),
                Column(
                    "RT (min)",
                    lambda time: time.rt_min,
                    7,
                    ".3f",
                    "Double-click to correct it; empty means not there",
                    self._correct,
                ),
                Column(
                    "State",
                    _state,
                    9,
                    tip="An outlier is over 3 sigma from the same day's other runs",
                ),
            ],
            key=lambda time: (time.run, time.marker),
        )
        self.hint = quiet()
        self.automatic = action(
            self, "Automatic", "Take back the selected marker's correction", self._make_automatic
        )
        self.remove = action(self, "Remove markers", "Use the RI table again", self._remove)
        self._for_markers = row(self.automatic, self.remove)
        self.body.addWidget(
            row(
                commands.inputs.add_markers,
                self._for_markers,
                None,
                commands.method.update_times,
            )
        )
        self.body.addWidget(split((self.plot, 1), (self.table, 1), across=True), 1)
        self.body.addWidget(self.hint)
        self.table.picked.connect(lambda time: self.controller.select(run=time.run))
        self.table.picked.connect(self.invalidate)
        self.plot.clicked_at.connect(self._pick_run)
        self._runs: list[str] = []

    def refresh(self) -> None:
        project = self.controller.project
        if (results := project.results) is None:
            return
        corrections = {(time.run, time.marker): time for time in project.batch.marker_corrections}
        if self.differs("rows", results, project.batch.marker_corrections):
            times = (corrections.get((time.run, time.marker), time) for time in results.markers)
            self.table.set_rows(sorted(times, key=lambda time: not time.outlier))
        current = self.table.current
        self.table.setVisible(bool(results.markers))
        self._for_markers.setVisible(bool(project.method.markers))
        self.automatic.setEnabled(
            current is not None and (current.run, current.marker) in corrections
        )
        by_markers = "Outliers come first. Select a row to plot its marker."
        self.hint.setText(
            by_markers
            if results.markers
            else "With no markers, the runs are aligned on their own compounds."
        )
        if self.differs(
            "plot", results, project.runs, current and current.marker, self.controller.run
        ):
            self._draw(results, current.marker if current else "")

    def _draw(self, results: Results, marker: str) -> None:
        samples, drift = self.controller.project.samples, dict(results.drift_s)
        self._runs = [run for run in runs_in_order(self.controller.project) if run in drift]
        place = {run: number for number, run in enumerate(self._runs, 1)}
        self.plot.wipe()
        self.plot.marker(0, GREY, angle=0)
        self.plot.line(list(place.values()), [drift[run] for run in place], GREY)
        for position, day in enumerate(dict.fromkeys(samples[run].day for run in place)):
            runs = [run for run in place if samples[run].day == day]
            name = (f"drift, day {day}" if day else "drift") if position < 8 else ""
            self.plot.dots(
                [place[r] for r in runs],
                [drift[r] for r in runs],
                colour(position),
                SYMBOLS[position % 8],
                name,
            )
        times = [
            (t, t.rt_min)
            for t in results.markers
            if t.marker == marker and t.rt_min and t.run in place
        ]
        usual = median([rt_min for _, rt_min in times] or [0])
        for outlier, symbol, name in ((False, "+", marker), (True, "x", "outlier")):
            if shown := [
                (place[t.run], 60 * (rt_min - usual)) for t, rt_min in times if t.outlier == outlier
            ]:
                x, y = zip(*shown, strict=True)
                self.plot.dots(x, y, colour(3) if outlier else ink(), symbol, name, 11)
        if self.controller.run in place:
            name = short_names(tuple(place))[self.controller.run]
            self.plot.marker(place[self.controller.run], GREY, text=name, place=0.05)
        self.plot.show_all()
        if not times and max(map(abs, drift.values()), default=0) < _SMALL_DRIFT_S:
            self.plot.view.setYRange(-_SMALL_DRIFT_S, _SMALL_DRIFT_S)

    def _pick_run(self, x: float, *_: object) -> None:
        if 1 <= round(x) <= len(self._runs):
            self.controller.select(run=self._runs[round(x) - 1])

    def _correct(self, time: MarkerTime, text: str) -> None:
        corrected = MarkerTime(
            time.run, time.marker, parse_within(text, 0.001, MAX_RT_MIN), manual=True
        )
        self.controller.apply(
            "Correct marker",
            lambda p: retention_edits.correct_marker(p, time.run, time.marker, corrected),
        )

    def _make_automatic(self) -> None:
        if (time := self.table.current) is not None:
            self.controller.apply(
                "Reset marker",
                lambda p: retention_edits.correct_marker(p, time.run, time.marker, None),
            )

    def _remove(self) -> None:
        self.controller.apply(
            "Remove markers", lambda project: project.with_method(markers=(), marker_corrections=())
        )
