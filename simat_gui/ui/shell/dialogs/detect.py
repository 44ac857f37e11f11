"""The peaks that the runs hold, to tick and rename beside their plot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.results.detected import Detected
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Run
from simat_gui.core.support.messages import counted
from simat_gui.ui.widgets.controls import action, label, row, split, tick
from simat_gui.ui.widgets.dialogs import ok_and_cancel
from simat_gui.ui.widgets.looks import GREY, colour
from simat_gui.ui.widgets.plots import DASHED, Plot
from simat_gui.ui.widgets.tables import Column, Table

_SHOWN_S, _MOST_IONS = 12.0, 6
_MOST_TICKED = 30  # about what a SIM method is made for; the rest is mostly the matrix


def _ticked_at_first(peaks: Sequence[Detected]) -> list[Detected]:
    """The peaks, with the named ones and the tallest ticked."""
    wanted = [n for n, peak in enumerate(peaks) if peak.wanted]
    wanted.sort(key=lambda n: (not peaks[n].named_by, -peaks[n].height))
    ticked = {n for rank, n in enumerate(wanted) if rank < _MOST_TICKED or peaks[n].named_by}
    return [replace(peak, wanted=n in ticked) for n, peak in enumerate(peaks)]


class DetectDialog(QDialog):
    def __init__(self, parent: QWidget, peaks: Sequence[Detected], runs: Mapping[str, Run]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Propose targets")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._peaks, self._runs = _ticked_at_first(peaks), runs
        self._run = next(iter(runs.values()))  # the one in which the current peak is tallest
        found = self._peaks
        self.table: Table[int] = Table(
            [
                Column("Use", lambda n: "\u2611" if found[n].wanted else "\u2610", 2),
                Column("Name", lambda n: found[n].target.name, 20, edit=self._rename, grows=True),
                Column("RT", lambda n: found[n].rt_min, 6, ".3f"),
                Column("Ions", lambda n: " ".join(map(mz_text, found[n].target.mz)), 12, fits=True),
                Column("Height", lambda n: found[n].height, 9, ",.0f"),
                Column("Runs", lambda n: found[n].runs, 2, tip="Of those that were searched"),
            ],
            key=int,
        )
        self.tic, self.ions = Plot("Time (min)", "Counts"), Plot("Time (min)", "Counts")
        self.about, buttons = label(), ok_and_cancel(self)
        self._add = buttons.button(QDialogButtonBox.StandardButton.Ok)
        flip = action(self, "Tick or untick", "The selected rows (Space)", self._flip, "Space")
        flip.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.table.addAction(flip)
        named = action(self, "Only the named", "Untick the peaks without a name", self._only_named)
        listed = action(self, "Tick all", "Every peak in the list", self._tick_all)
        self.faint = tick("Faint peaks too", "Also list those that are weak, or in few runs")
        self._first = [n for n, peak in enumerate(peaks) if peak.wanted] or range(len(found))
        self.faint.toggled.connect(lambda: self._update())
        layout = QVBoxLayout(self)
        layout.addWidget(
            label(
                "The named and the tallest peaks are ticked. Tick others, and type over a name."
                " A name with ? is only a hint."
            )
        )
        plots = split((self.tic, 2), (self.ions, 3))
        layout.addWidget(split((self.table, 1), (plots, 1), across=True), 1)
        layout.addWidget(row(flip, listed, named, self.faint, self.about, buttons))
        self.table.picked.connect(self._show)
        self.table.clicked.connect(lambda index: None if index.column() else self._flip())
        self.tic.clicked_at.connect(self._pick)
        self._update()
        self._show(max(self._first, key=lambda n: found[n].height))
        self.resize(parent.size() * 0.92)

    @property
    def targets(self) -> list[Target]:
        return [peak.target for peak in self._peaks if peak.wanted]

    def _rename(self, at: int, name: str) -> None:
        if not name or any(peak.target.name == name for peak in self._peaks):
            raise ValueError("it must be unique and not empty")
        peak = self._peaks[at]
        self._peaks[at] = replace(
            peak, target=replace(peak.target, name=name), wanted=True, named_by="you"
        )
        self._update()

    def _flip(self) -> None:
        wanted = not all(self._peaks[at].wanted for at in self.table.selected)
        for at in self.table.selected:
            self._peaks[at] = replace(self._peaks[at], wanted=wanted)
        self._update()

    def _tick_all(self) -> None:
        for at in self.table.rows:
            self._peaks[at] = replace(self._peaks[at], wanted=True)
        self._update()

    def _only_named(self) -> None:
        self._peaks[:] = [replace(p, wanted=p.wanted and bool(p.named_by)) for p in self._peaks]
        self._update()

    def _update(self) -> None:
        self.table.set_rows(range(len(self._peaks)) if self.faint.isChecked() else self._first)
        self._add.setText(f"Add {counted(len(self.targets), 'target')}")
        self._add.setEnabled(bool(self.targets))
        self._draw_tic()

    def _pick(self, rt_min: float, *_: object) -> None:
        self._show(min(self.table.rows, key=lambda at: abs(self._peaks[at].rt_min - rt_min)))

    def _draw_tic(self) -> None:
        minutes, signal = self._run.signals[0].time_s / 60, self._run.signals[0].tic()
        times = [target.rt_min or 0 for target in self.targets]
        self.tic.wipe()
        self.tic.line(minutes, signal, GREY, name=self._run.name)
        self.tic.dots(times, np.interp(times, minutes, signal), colour(0), "t", "ticked", 7)
        if (at := self.table.current) is not None:
            self.tic.marker(self._peaks[at].rt_min, colour(3), DASHED)

    def _show(self, at: int) -> None:
        self.table.show_key(at)
        peak = self._peaks[at]
        self._run = self._runs[peak.tallest_in]
        mz = list(dict.fromkeys([*peak.target.mz, *dict(peak.heights)]))[:_MOST_IONS]
        trace = IonTraces(self._run).trace(
            mz, 60 * peak.rt_min - _SHOWN_S, 60 * peak.rt_min + _SHOWN_S
        )
        self.ions.wipe()
        for position, (ion, signal) in enumerate(zip(mz, trace.signal, strict=True)):
            hue = colour(position) if ion in peak.target.mz else GREY
            name = mz_text(ion) if position else f"{mz_text(ion)} quantifier"
            self.ions.line(trace.minutes, signal, hue, 1 if position else 2, name)
        self.ions.marker(peak.rt_min, colour(3), DASHED)
        self.ions.show_all()
        self.about.setText(f"Name: {peak.named_by or 'its ion and time'}.")
        self._draw_tic()
        self.tic.show_all()
