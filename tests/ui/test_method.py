"""Findings, references and stored methods, in the window."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from simat_gui.core import Project, Report, add_runs, load_project, quantify
from simat_gui.ui.shell.dialogs.references import ReferencesDialog
from tests.builders import Eluting, target, write_run
from tests.ui.driver import press

TIMES_S = {"A": 300, "B": 410, "C": 505, "D": 640}
LONG = ((200, 700, 0.3, (100, 150, 200)),)


def runs_with_c_at(folder, *times_s):
    peaks = [Eluting(time) for time in (300, 410, 640, *times_s)]
    return [write_run(folder / f"r{n}.cdf", peaks, seed=n, segments=LONG) for n in range(3)]


def measured(paths):
    project = Project(targets=tuple(target(name, time) for name, time in TIMES_S.items()))
    return quantify(add_runs(project, paths, Report()), Report())


def statuses(app):
    return {peak.status for peak in app.project.curated.of_target("C")}


def test_a_finding_is_listed_and_its_button_mends_it(app, tmp_path):
    app.load(start := measured(runs_with_c_at(tmp_path, 535)))
    queue = app.show("Compounds")
    assert "C is absent in every run" in queue.findings.text.text()
    app.click("Use this time", within=queue)
    assert statuses(app) == {"found"}
    assert not queue.findings.isVisible()
    app.survives_saving_and_undoes(start)


def test_updating_the_times_is_previewed_and_can_be_declined(app, tmp_path):
    app.load(start := measured(runs_with_c_at(tmp_path, 514)))
    panel, shown = app.show("Retention"), []
    app.will_answer(lambda dialog: (shown.extend(dialog.table.rows), press(dialog, "Cancel")))
    app.click("Update the times", within=panel)
    assert app.project is start
    assert shown[0].target == "C" and len(shown) == 4
    app.will_answer("Update the times")
    app.click("Update the times", within=panel)
    assert 60 * app.project.target("C").rt_min == pytest.approx(514, abs=0.1)


def test_learning_again_shows_its_changes_and_is_one_audited_step(app, tmp_path):
    early = measured(runs_with_c_at(tmp_path / "early"))
    start = quantify(add_runs(early, runs_with_c_at(tmp_path / "late", 513), Report()), Report())
    app.load(start)
    app.commands.method.learn_again.trigger()
    app.settle()
    dialog = QApplication.activeModalWidget()
    assert [(row.target, row.statuses) for row in dialog.table.rows] == [("C", 3)]
    assert app.project is start
    app.click("Learn again", within=dialog)
    assert statuses(app) == {"found", "absent"}
    assert "reference of C: 8.550 min" in app.controller.session.audit[-1].after
    app.keys("Ctrl+Z")
    assert app.project is start


def test_a_picked_peak_becomes_the_reference_which_can_be_edited(app, tmp_path):
    app.load(measured(runs_with_c_at(tmp_path, 502, 508)))
    app.click_cell(app.show("Grid").view, 2, 1)
    assert statuses(app) == {"review"}
    app.show("Peak").of_target.menu().popup(QPoint())
    app.choose("Make reference")
    assert (statuses(app), app.project.method.reference("C").source) == ({"found"}, "picked")
    app.commands.method.show_references.trigger()
    dialog = app.window.findChild(ReferencesDialog)
    app.edit_cell(dialog.table, 0, "Width, s", "2,5")
    assert app.project.method.reference("A").width_s == 2.5
    app.click_cell(dialog.table, 0)
    app.click("Forget selected", within=dialog)
    assert app.project.method.reference("A") is None
    assert "out of date" in app.window.strip.sentence.text()


def test_a_saved_method_measures_another_window_s_run_alike(app, open_window, tmp_path):
    app.load(first := measured(paths := runs_with_c_at(tmp_path, 505)))
    app.will_choose(tmp_path / "m.simatm")
    app.commands.method.save.trigger()
    app.settle()
    other = open_window()
    other.commands.method.open.trigger()
    other.settle()
    other.click("Add runs", paths[1])
    other.click("Find peaks")
    assert other.project.results.of_run("r1") == first.results.of_run("r1")


def test_results_of_format_1_are_measured_anew_only_on_request(app, tmp_path):
    stored = Path(__file__).parents[1] / "data" / "simulated_format_1.simat"
    app.load(old := load_project(shutil.copy(stored, tmp_path)))
    app.show("Peaks")
    assert "out of date" not in app.window.strip.sentence.text()
    app.will_answer("Cancel")
    app.click("Find peaks")
    assert app.project is old
