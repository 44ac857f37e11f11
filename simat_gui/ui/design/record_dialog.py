"""Add or edit one compound."""

from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import (
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from simat_gui.core.formats.libraries.msl import peak_pairs
from simat_gui.core.formats.libraries.records import parse_spectrum
from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_retention, parse_within
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import MAX_MZ, Spectrum
from simat_gui.ui.widgets.controls import label
from simat_gui.ui.widgets.dialogs import ok_and_cancel

_BLANK = Compound("", Spectrum(np.zeros(0, np.float32), np.zeros(0, np.float32)), source="typed in")


class CompoundEditor(QDialog):
    """After it is accepted, `compound` is the new record."""

    def __init__(self, parent: QWidget, compound: Compound | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit compound" if compound else "New compound")
        self.compound = c = compound or _BLANK
        texts = {
            "Name": c.name, "RT (min)": c.rt_min, "RI": c.ri, "CAS": c.cas, "Formula": c.formula,
            "Synonyms (;)": "; ".join(c.synonyms), "Quantifier m/z": c.quantifier_mz, "Comment": c.comment,
        }  # fmt: skip
        self.fields = {name: QLineEdit(str(value or "")) for name, value in texts.items()}
        self.peaks = QPlainTextEdit("\n".join(map("\t".join, peak_pairs(c.spectrum))))
        self.peaks.setPlaceholderText(
            "m/z and intensity, one pair a line; may be pasted from Excel"
        )
        self.problem = label(bold=True)
        buttons = ok_and_cancel(self)
        form = QFormLayout(self)
        for name, field in (
            *self.fields.items(),
            ("Peaks", self.peaks),
            ("", self.problem),
            ("", buttons),
        ):
            form.addRow(name, field)
        self.resize(460, 520)

    def accept(self) -> None:
        text = {name: field.text().strip() for name, field in self.fields.items()}
        try:
            if not text["Name"]:
                raise ValueError("it needs a name")
            self.compound = replace(
                self.compound,
                name=text["Name"],
                spectrum=parse_spectrum(self.peaks.toPlainText()),
                rt_min=parse_within(text["RT (min)"], 0, MAX_RT_MIN) or None,
                ri=parse_retention(text["RI"], is_index=True),
                cas=text["CAS"],
                formula=text["Formula"],
                synonyms=tuple(filter(None, map(str.strip, text["Synonyms (;)"].split(";")))),
                quantifier_mz=parse_within(text["Quantifier m/z"], 1, MAX_MZ),
                comment=text["Comment"],
            )
        except ValueError as error:
            self.problem.setText(f"Not saved: {error}.")
        else:
            super().accept()
