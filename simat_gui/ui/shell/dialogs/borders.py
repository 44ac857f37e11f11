"""The kept SIM table beside the one that the targets' present times give."""

from itertools import zip_longest

from PySide6.QtWidgets import QWidget

from simat_gui.core.design.tolerance import drift_sentence
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.settings import MethodSettings
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.runs.run import Segment
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.dialogs.preview import PreviewDialog
from simat_gui.ui.widgets.tables import Column

_Pair = tuple[Segment | None, Segment | None]


def _side(side: int, title: str) -> list[Column[_Pair]]:
    def start(pair: _Pair) -> float | None:
        return segment.start_min if (segment := pair[side]) else None

    def ions(pair: _Pair) -> str:
        return " ".join(map(mz_text, segment.mz)) if (segment := pair[side]) else ""

    return [Column(f"{title} start, min", start, 6, ".2f"), Column(f"{title} m/z", ions)]


def borders_dialog(
    parent: QWidget, old: SimMethod, new: SimMethod, settings: MethodSettings
) -> PreviewDialog:
    text = (
        f"Targets have moved by up to {abs(old.behind_s):.0f} s. The old table now has"
        f" {counted(len(old.problems), 'problem')}, and the new one {len(new.problems)}."
        f" {drift_sentence(new, settings)} Enter the new table on the instrument before its next run."
    )
    rows = list(zip_longest(old.segments, new.segments))
    dialog = PreviewDialog(
        parent, "Move the borders", text, [*_side(0, "Old"), *_side(1, "New")], rows
    )
    dialog.resize(900, 480)
    return dialog
