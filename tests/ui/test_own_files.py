"""From what a laboratory already has to results, in the real window."""

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QListView, QTreeView

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.project import Project
from simat_gui.ui.widgets.picker import Picker
from tests.builders import written
from tests.ui.driver import CONTROL, LEFT, PLAIN, press


def drop(app, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    app.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    app.settle()


def answer(app, button):
    press(QApplication.activeModalWidget(), button)
    app.settle()


def test_runs_with_their_acquisition_method_become_calibrated_results(app, reference):
    folder = reference / "explosives"
    drop(app, *(folder / "runs" / f"{n:02}.D" for n in (3, 5, 7, 9, 14)), folder / "method.M")
    assert [target.name for target in QApplication.activeModalWidget().targets][2:4] == [
        "PETN",
        "RDX",
    ]
    answer(app, f"Add {len(QApplication.activeModalWidget().targets)} targets")
    answer(app, "Use this sample sheet")
    assert [sample.level("RDX") for sample in app.project.samples.values()] == [
        500,
        300,
        100,
        None,
        None,
    ]
    result = work_out(app.project).amounts["14", "RDX"]
    assert result.concentration == pytest.approx(200, rel=0.2)


def test_a_folder_is_shown_before_it_is_loaded(app, demo_path, tmp_path):
    (folder := tmp_path / "week").mkdir()
    for run in sorted((demo_path.parent / "simulated_runs").iterdir())[:2]:
        (folder / run.name).write_bytes(run.read_bytes())
    written(folder / "compounds.csv", "Name,RT,Quantifier\nx,9,100")
    written(folder / "old.csv", "Name,RT,Quantifier\ny,9,100")
    written(folder / "notes.txt", "The liner was changed.")
    written(folder / "seq.csv", f"File,Protein (mg)\n{run.stem},2")
    drop(app, folder)
    assert [offer.name for offer in QApplication.activeModalWidget().ticked] == [
        "week", "compounds.csv", "seq.csv"
    ]  # fmt: skip
    answer(app, "Load")
    preview = QApplication.activeModalWidget()
    assert preview.meanings[1].currentText() == "? unclear"
    app.pick(preview.meanings[1], "amount (divides)")
    answer(app, "OK")
    assert app.project.samples[run.stem].amount == 2 and app.project.results is not None

    app.load(Project(method=app.project.method, runs=app.project.runs))
    drop(app, written(folder / "next.csv", f"File,Protein (mg)\n{run.stem},3"))
    assert app.project.samples[run.stem].amount == 3  # with no question this time


def test_dropped_files_are_told_apart_in_any_order(app, demo, demo_path):
    names = "samples.csv", "simulated_runs", "targets.csv", "ri_table.csv", "simulated_library.msl"
    drop(app, *(demo_path.with_name(name) for name in names))
    assert (app.project.library, app.project.method.ri_table) == (
        demo.library,
        demo.method.ri_table,
    )
    assert {run.name: run.sample.type for run in app.project.runs} == {
        run.name: run.sample.type for run in demo.runs
    }
    assert [target.name for target in app.project.targets if target.ions] == [
        t.name for t in demo.targets
    ]


def test_the_picker_takes_run_folders_and_files_together(app, qtbot, tmp_path):
    (folder := tmp_path / "data").mkdir()
    for name in ("a.D", "b.D", "older"):
        (folder / name).mkdir()
    written(folder / "c.cdf", "")

    def opened():
        picker = Picker(app.window, "Runs", str(folder), "Runs (*.cdf)")
        picker.open()
        views = (
            *picker.findChildren(QTreeView, "treeView"),
            *picker.findChildren(QListView, "listView"),
        )
        view = next(view for view in views if view.isVisible())
        qtbot.waitUntil(lambda: view.model().rowCount(view.rootIndex()) == 4)
        return picker, view

    def click(view, name, modifier=PLAIN, double=False):
        indexes = (view.model().index(row, 0, view.rootIndex()) for row in range(4))
        place = view.visualRect(next(i for i in indexes if i.data() == name)).center()
        QTest.mouseClick(view.viewport(), LEFT, modifier, place)
        if double:
            QTest.mouseDClick(view.viewport(), LEFT, modifier, place)

    picker, view = opened()
    for name in ("a.D", "b.D", "c.cdf"):
        click(view, name, CONTROL)
    press(picker, "Open")
    assert sorted(path.name for path in picker.chosen) == ["a.D", "b.D", "c.cdf"]

    picker, view = opened()
    click(view, "b.D", double=True)
    qtbot.waitUntil(lambda: picker.chosen == [folder / "b.D"])

    picker, view = opened()
    click(view, "older", double=True)
    assert picker.isVisible() and picker.directory().dirName() == "older"
    QTest.qWait(5)
    press(picker, "Open")
    assert picker.chosen == [folder / "older"]

    picker, view = opened()
    names = picker.findChild(QLineEdit, "fileNameEdit")
    app.type_into(names, str(folder / "older"))
    assert picker.isVisible()
    press(picker, "Open")
    assert picker.chosen == [folder / "older"]
