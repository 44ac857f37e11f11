import shutil
import sys
import threading
from dataclasses import replace

import pytest
from PySide6 import __version_info__
from PySide6.QtCore import QByteArray, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QTextBrowser, QToolButton

from simat_gui.core import load_project, save_project
from simat_gui.ui import application
from simat_gui.ui.shell.pages import PAGES
from simat_gui.ui.widgets.dialogs import preferences
from tests.builders import rows_of, target, written
from tests.ui.driver import LEFT, PLAIN, press

Keys = QKeySequence.StandardKey


def test_from_library_to_results_on_the_plasma_run(app, open_window, reference, tmp_path):
    plasma = reference / "plasma"
    app.click("Add library", plasma / "library.msl")
    app.click("Add targets", plasma / "targets.txt")
    app.click("Optimise ions")
    assert app.show("Fragment optimiser").table.rows[0] == 56
    app.click("Export SIM table", tmp_path / "sim_table.csv")
    assert {
        row["mz"] for row in rows_of(tmp_path / "sim_table.csv") if "Analyte 104" in row["targets"]
    } == {"189", "66", "74", "190"}
    app.click("Add runs", plasma / "1_QC.CDF")
    app.click("Find peaks")
    view = app.show("Grid").view
    app.click_cell(view, view.grid.targets.index("Analyte 104"), 1)
    app.keys("G", view)
    assert app.panels["Peak"].heading.text().startswith("Analyte 104 in 1_QC")
    urea = app.controller.peak
    assert urea.rt_min == pytest.approx(9.72, abs=0.04)
    edges = [edge.value() for edge in app.panels["Peak"].plot.edges]
    assert edges == pytest.approx([urea.start_min, urea.end_min])
    assert 9.55 < edges[0] < 9.63 and 9.73 < edges[1] < 9.83
    app.export(tmp_path)
    assert float(rows_of(tmp_path / "peaks.csv")[3]["area"]) == pytest.approx(urea.area)
    app.will_choose(tmp_path / "plasma")
    app.keys(Keys.Save)
    assert not app.window.isWindowModified()
    again = open_window()
    again.will_choose(tmp_path / "plasma.simat")
    again.keys(Keys.Open)
    assert again.project == app.project


def test_every_empty_page_says_what_to_do_and_has_the_button(app):
    for name in ("Samples", "Peaks", "Calibration and QC", "Results", "Hits"):
        advice = app.show(name).currentWidget()
        assert len(advice.findChild(QLabel).text()) > 20, name
        assert any(button.isEnabled() for button in advice.findChildren(QToolButton)), name


def test_the_demo_opens_says_that_it_is_simulated_and_every_page_fits(app):
    app.click("Metabolite study")
    assert app.window.status.simulated.isVisible()
    assert "simulated" in app.window.windowTitle()
    for name in ("Samples", "Peaks", "Calibration and QC", "Results"):
        for title in set(PAGES[name].parts) - {"Label"}:
            scroller = app.show(title).currentWidget()
            bars = scroller.horizontalScrollBar(), scroller.verticalScrollBar()
            assert [bar.maximum() for bar in bars] == [0, 0], title
            assert app.window.size().toTuple() == (1366, 740), title
    assert app.window.minimumSizeHint().height() < 500


def test_help_opens_the_manual_and_its_links_lead_on(app):
    app.show("Design").setFocus()
    app.keys(QKeySequence(Keys.HelpContents).toString())
    pages = app.window.findChild(QTextBrowser)
    assert pages.toPlainText().startswith("Design a SIM method")
    pages.window().close()
    app.menu("Help", "Manual")
    (pages,) = (one for one in app.window.findChildren(QTextBrowser) if one.isVisible())
    cursor = pages.document().find("Review a batch")
    cursor.setPosition(cursor.position() - 3)
    pages.setTextCursor(cursor)
    QTest.mouseClick(pages.viewport(), LEFT, pos=pages.cursorRect().center())
    assert "Decide on the doubtful peaks" in pages.toPlainText()
    pages.setSource(QUrl("../flags.md#flags"))
    assert pages.cursorForPosition(QPoint(20, 12)).block().text() == "Flags"


def test_files_can_be_dropped_and_a_bad_one_costs_no_others(app, demo_path):
    names = "targets.csv", "simulated_runs/qc_1.cdf", "simulated_library.msl"
    paths = [
        *(demo_path.parent / name for name in names),
        written(app.folder / "bad.msl", "nothing"),
    ]
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    point = QPointF(50, 50)
    # Only the newest PySide6 takes a QPointF for entering, and it warns of a QPoint.
    entering = point if __version_info__ >= (6, 12) else point.toPoint()
    for kind, at in ((QDragEnterEvent, entering), (QDropEvent, point)):
        QApplication.sendEvent(app.window, kind(at, Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    app.settle()
    assert "bad.msl" in app.dismiss()
    assert (len(app.project.runs), sum(bool(t.ions) for t in app.project.targets)) == (1, 25)


def test_unclear_columns_are_mapped_in_a_preview(app):
    app.click("Add targets", written(app.folder / "t.csv", "urea;576;189\nvaline;540;144"))
    dialog = QApplication.activeModalWidget()
    for box, meaning in zip(dialog.meanings, ("name", "RT", "quantifier"), strict=True):
        app.pick(box, meaning)
    QTest.keyClick(dialog.header_row, Qt.Key.Key_Down)
    app.pick(dialog.unit, "seconds")
    app.errors.clear()
    app.click("OK", within=dialog)
    assert [(t.name, t.rt_min, t.mz) for t in app.project.targets] == [
        ("urea", 9.6, (189,)),
        ("valine", 9, (144,)),
    ]


def endless(started):
    def step(project, report):
        started.set()
        while True:
            report.progress(1, 2, "Working")

    return step


def test_cancel_stops_a_job_and_leaves_the_project(demo_app, demo):
    started = threading.Event()
    demo_app.controller.step("Endless", endless(started))
    assert started.wait(10)
    QApplication.processEvents()
    demo_app.click("Cancel")
    assert demo_app.project is demo
    assert not demo_app.window.status.cancel.isVisible()


def test_quitting_in_the_middle_of_a_job_ends_its_thread(app):
    started = threading.Event()
    app.controller.step("Endless", endless(started))
    assert started.wait(10)
    assert app.window.close()
    assert not [thread for thread in threading.enumerate() if thread.name == "simat-jobs"]


def change(app, name="a"):
    app.controller.apply(
        "Add", lambda project: replace(project, targets=(*project.targets, target(name)))
    )


def test_closing_asks_about_unsaved_changes(app):
    change(app)
    app.will_answer("Cancel")
    assert not app.window.close()
    app.will_choose(app.folder / "p.simat")
    app.will_answer("Save")
    app.window.close()
    app.settle()
    assert not app.window.isVisible()
    assert load_project(app.folder / "p.simat").targets[0].name == "a"


def test_a_failed_save_keeps_the_window_and_the_work(app):
    change(app)
    app.will_choose(written(app.folder / "file", "x") / "p.simat")
    app.will_answer("Save")
    app.window.close()
    app.settle()
    assert "cannot be written" in app.dismiss()
    assert app.window.isVisible()
    assert app.window.isWindowModified()


def test_a_file_that_changed_on_disk_is_not_overwritten_unasked(app, demo):
    path = app.folder / "p.simat"
    app.will_choose(path)
    app.keys(Keys.Save)
    save_project(demo, path)
    change(app)
    app.will_answer("Cancel")
    app.keys(Keys.Save)
    assert len(load_project(path).targets) == 25
    app.will_answer("Overwrite")
    app.keys(Keys.Save)
    assert len(load_project(path).targets) == 1


def test_work_is_recovered_after_a_crash_but_not_from_a_live_window(app, open_window):
    change(app, "unsaved")
    app.window.commands.files.autosave()
    app.settle()
    second = open_window()
    assert not second.window.commands.files.offer_recovery()
    (copy,) = (app.folder / "data" / "recovery").glob("*.simat")
    shutil.copy(copy, copy.with_name("crashed.simat"))  # a copy that no living window has locked
    second.will_answer("Recover")
    assert second.window.commands.files.offer_recovery()
    second.settle()
    assert second.project.targets[0].name == "unsaved"
    assert second.window.isWindowModified()


def test_a_colleague_can_review_without_the_raw_files_and_relink_them(app, demo_path):
    app.will_choose(shutil.copy(demo_path, app.folder))
    app.keys(Keys.Open)
    assert "Raw files not found" in app.window.messages.text.toPlainText()
    app.keys("N", app.show("Peak"))
    assert len(app.panels["Peak"].plot.edges) == 2
    app.will_choose(demo_path.parent)
    app.window.commands.inputs.relink.trigger()
    app.settle()
    assert app.project.runs == load_project(demo_path).runs


def test_an_unexpected_error_shows_a_dialog_writes_a_log_and_keeps_the_work(
    demo_app, demo, monkeypatch
):
    import logging

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    demo_app.expects_a_bug = True
    application.report_errors_in(demo_app.window)
    demo_app.controller.step("Broken", lambda project, report: 1 / 0)
    demo_app.settle()
    assert "ZeroDivisionError" in demo_app.dismiss()
    sys.excepthook(KeyError, KeyError("in a slot"), None)
    assert "in a slot" in demo_app.dismiss()
    logging.getLogger("simat_gui").handlers.pop().close()
    assert "Traceback" in (demo_app.folder / "data" / "simat-gui.log").read_text()
    assert demo_app.project is demo


def test_recent_projects_are_listed_and_an_old_layout_does_no_harm(demo_app, open_window):
    demo_app.will_choose(demo_app.folder / "a&b.simat")
    demo_app.keys(Keys.Save)
    preferences().setValue("layout/Review", QByteArray(b"the docks of version 0.2.0"))
    again = open_window()
    recent = again.window.commands.files.recent
    recent.aboutToShow.emit()
    assert recent.actions()[0].text().endswith("a&&b.simat")
    again.click("ab")  # the driver reads a button's text without its ampersands
    assert (again.window.page, again.project) == ("Peaks", demo_app.project)


def test_settings_are_undoable_and_make_the_results_stale(demo_app):
    app = demo_app
    app.pick(app.show("Gallery").mode, "Scores")
    app.click("Settings")
    dialog = app.window.commands.settings_dialog
    app.type_into(dialog.forms["peaks"].fields["window_s"], "12")
    assert app.project.settings.peaks.window_s == 12
    assert "out of date" in app.window.strip.sentence.text()
    press(dialog, "Close")
    app.keys(Keys.Undo)
    assert dialog.forms["peaks"].fields["window_s"].value() == 15
    assert "out of date" not in app.window.strip.sentence.text()
