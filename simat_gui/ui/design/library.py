"""Search, compare and edit the library."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit

from simat_gui.core.design.library_search import LibraryIndex
from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.model.library.compound import Compound, name_key
from simat_gui.core.steps.inputs import library_edits, target_edits
from simat_gui.core.support.messages import counted
from simat_gui.ui.design.record_dialog import CompoundEditor
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.input_commands import then_fill_ions
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, menu_button, quiet, row, split, tick
from simat_gui.ui.widgets.looks import colour
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot
from simat_gui.ui.widgets.tables import Column, Table


class LibraryPanel(Panel):
    def __init__(self, commands: Commands, close: QAction) -> None:
        super().__init__(commands)
        self.search = QLineEdit(
            clearButtonEnabled=True,
            placeholderText="Name, synonym, CAS, or a range: 1200-1300, RT 9-10",
        )
        self.duplicates = tick("Duplicates only", "Show only names that have several records")
        self.count_label, self._has_copies = quiet(), False
        self.table: Table[Compound] = Table(
            [
                Column("Name", lambda c: c.name),
                Column("Target", lambda c: "\u2713" if self._is_target(c) else "", 1),
                Column("RT (min)", lambda c: c.rt_min, 6, ".3f", needed=lambda c: c.rt_min),
                Column("RI", lambda c: c.ri, 6, ".1f", needed=lambda c: c.ri),
                Column("CAS", lambda c: c.cas, 11, needed=lambda c: c.cas),
                Column(
                    "Copies",
                    self._copies,
                    3,
                    "d",
                    "Records of this name",
                    needed=lambda _: self._has_copies,
                ),
                Column("Source", lambda c: c.source, 18),
            ]
        )
        self.plot = SpectrumPlot()
        self.to_targets = action(
            self, "Add to targets", "Make the selected compounds targets", self._to_targets
        )
        self.new = action(self, "New\u2026", "Type in a compound", lambda: self._edit(None))
        self.edit = action(
            self, "Edit\u2026", "Change the selected record", lambda: self._edit(self.table.current)
        )
        self.delete = action(self, "Delete", "Remove the selected records", self._delete)
        self.export = action(
            self, "Export\u2026", "Write the listed records as MSL or MSP", self._export
        )
        records = menu_button("Records", [self.new, self.edit, self.delete, self.export])
        self.body.addWidget(row(self.search, self.to_targets, records, close))
        self.body.addWidget(split((self.table, 3), (self.plot, 2)), 1)
        self.body.addWidget(row(self.count_label, self.duplicates))
        self.setFocusProxy(self.search)
        self.search.returnPressed.connect(self._add_the_only_hit)
        self.search.textChanged.connect(self.invalidate)
        self.duplicates.toggled.connect(self.invalidate)
        self.table.selectionModel().selectionChanged.connect(self.invalidate)
        self.table.activated.connect(self._to_targets)

    def advice(self) -> Advice | None:
        if self.controller.project.library.compounds:
            return None
        text = "A library gives your targets their spectra, and shows what elutes near them. Add one, or drop it here."
        return text, [self.commands.inputs.add_library, self.new]

    def refresh(self) -> None:
        library = self.controller.project.library
        index = self.controller.derived(
            "library index", (library,), lambda _: LibraryIndex(library)
        )
        if index is None:
            return
        if self.differs("rows", index, self.search.text(), self.duplicates.isChecked()):
            self._has_copies = len(library.rows_by_name) < len(library.compounds)
            found = index.search(self.search.text(), self.duplicates.isChecked())
            self.table.set_rows([library.compounds[line] for line in found.tolist()])
            self.table.scrollToTop()  # the best hit is the first
            self.count_label.setText(
                f"{len(found):,} of {counted(len(library.compounds), 'record')}. A double click"
                " adds one to the targets. Select two to compare them."
            )
        self.table.viewport().update()  # for the ticks of the targets
        selected = self.table.selected
        for item in (self.to_targets, self.edit, self.delete):
            item.setEnabled(bool(selected))
        shown = selected[:2] or list(self.table.rows[:1])
        if self.differs("plot", *shown, None):
            self.plot.wipe()
            self.plot.caption = shown[0].name if shown else ""
            if len(shown) == 2:
                match = shown[0].spectrum.cosine(shown[1].spectrum)
                self.plot.caption = f"Up: {shown[0].name}. Down: {shown[1].name}. Match {match:.2f}"
            for position, compound in enumerate(shown):
                self.plot.draw(compound.spectrum, colour(position), mirrored=position == 1)

    def _copies(self, compound: Compound) -> int | None:
        count = len(self.controller.project.library.rows_by_name.get(name_key(compound.name), ()))
        return count if count > 1 else None

    def _is_target(self, compound: Compound) -> bool:
        records = (target.compound for target in self.controller.project.targets)
        return any(r and r.name == compound.name and r == compound for r in records)

    def _add_the_only_hit(self) -> None:
        """Enter goes to the list instead, where there is a choice."""
        self.refresh()
        self.table.selectRow(0)
        if len(self.table.rows) == 1:
            self._to_targets()
            self.search.selectAll()
        else:
            self.table.setFocus()

    def _to_targets(self) -> None:
        if chosen := [record for record in self.table.selected if not self._is_target(record)]:
            step = then_fill_ions(lambda p, r: target_edits.add_from_library(p, chosen, r))
            self.controller.step(
                "Add targets", step, lambda: self.controller.select(chosen[-1].name)
            )
        else:
            self.controller.said.emit("That is a target already.")

    def _edit(self, old: Compound | None) -> None:
        editor = CompoundEditor(self, old)
        if editor.exec():
            new = editor.compound
            if old is None:
                self.controller.step(
                    "Add compound",
                    then_fill_ions(lambda p, r: library_edits.add_compounds(p, [new], r)),
                )
            elif new != old:
                self.controller.step(
                    "Edit compound", lambda p, _: library_edits.replace_compound(p, old, new)
                )
        editor.deleteLater()

    def _delete(self) -> None:
        chosen = self.table.selected
        self.controller.step(
            "Delete compounds", lambda p, _: library_edits.remove_compounds(p, chosen)
        )

    def _export(self) -> None:
        listed = self.table.rows
        path = dialogs.save_file(
            self, "Export library", "library.msl", "AMDIS library (*.msl);;NIST text (*.msp)"
        )
        self.controller.write(
            "Export library", path, lambda _, place, __: write_library(place, listed)
        )
