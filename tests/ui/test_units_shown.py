"""A number that has a unit of its own is shown with it."""

from PySide6.QtGui import QAction

from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Level
from simat_gui.ui.shell.dialogs.levels import LevelsDialog
from tests.builders import target


def test_the_levels_show_each_targets_unit_and_a_typed_number_takes_it(app):
    levels = Level("L1", 1, (("A", 5),), "uM", (("A", "mM"),)), Level("L2", 2, unit="uM")
    app.load(Project(targets=(target("A"), target("B"))).with_method(levels=levels))
    dialog = LevelsDialog(app.window, app.controller, QAction("Load"))
    dialog.show()
    model = dialog.table.model()
    assert [model.index(row, 3).data() for row in range(3)] == ["uM", "mM", "uM"]
    app.edit_cell(dialog.table, 1, "L2", "10")
    app.edit_cell(dialog.table, 2, "Unit", "NG/ML")
    second = app.project.method.levels[1]
    assert (second.by_target, second.units) == ((("A", 10),), (("A", "mM"), ("B", "ng/mL")))
    dialog.close()
