"""From SIM runs alone, from a saved method, and behind a running instrument."""

import shutil
import time

import pytest
from PySide6.QtWidgets import QApplication

from simat_gui.core import save_project
from simat_gui.core.formats.runs import arrivals
from simat_gui.core.model.project import Project
from simat_gui.ui.shell import folder_watch
from simat_gui.ui.shell.dialogs.levels import LevelsDialog
from tests.builders import Eluting, rows_of, target, write_run
from tests.ui.driver import RIGHT, press


def test_from_the_tms_folder_alone_to_named_targets_and_their_areas(app, reference, tmp_path):
    app.click("Propose targets", *sorted((reference / "tms").glob("*.D/data.ms")))
    dialog = QApplication.activeModalWidget()
    assert len(dialog.targets) == 30 < len(dialog.table.rows)
    press(dialog, "Tick all")
    assert len(dialog.targets) == len(dialog.table.rows)
    press(dialog, "Only the named")
    assert {"Alanine?", "Lactate?", "Citrate?"} <= {one.name for one in dialog.targets}
    names = [dialog.table.columns[1].value(row) for row in dialog.table.rows]
    app.edit_cell(
        dialog.table,
        next(n for n, name in enumerate(names) if name.startswith("m/z 158 at 13.9")),
        "Name",
        "Leucine",
    )
    app.click_cell(dialog.table, names.index("Citrate?"), "Use")
    app.click(f"Add {len(dialog.targets)} targets", within=dialog)
    assert app.project.target("Citrate?") is None
    assert [run.sample.order for run in app.project.runs] == list(range(1, 11))
    app.click("Find peaks")
    app.export(tmp_path / "out", lambda box: press(box, "PDF report"))
    areas = {(r["run"], r["target"]): r["area"] for r in rows_of(tmp_path / "out/peaks.csv")}
    known = [row for row in rows_of(reference / "tms/expected.csv") if row["target"] == "Leucine"]
    assert known
    for row in known:
        assert float(areas[row["run"], "Leucine"]) == pytest.approx(float(row["area"]), rel=0.05)


@pytest.mark.parametrize(("typed", "mz"), [("", (100, 150, 200)), ("200", (200, 100, 150))])
def test_a_right_click_makes_a_target(app, tmp_path, typed, mz):
    app.click("Add runs", write_run(tmp_path / "a.cdf", [Eluting(300), Eluting(330)]))
    panel = app.show("TIC")
    app.type_into(panel.ions, typed)
    app.click_plot(panel.plot, 330.5 / 60, 5e4, RIGHT)
    app.choose("Make a target here")
    (made,) = app.project.targets
    assert (made.mz, made.rt_min) == (mz, pytest.approx(5.5, abs=0.003))


def test_a_second_batch_from_a_saved_method_and_its_calibration(demo_app, open_window, tmp_path):
    first = demo_app.controller.project
    demo_app.will_choose(tmp_path / "weekly.simatm")
    demo_app.menu("File", "Save method as")
    expected = demo_app.show("Compounds") and demo_app.controller.quantities().amounts
    app, (run,) = open_window(), (run for run in first.runs if run.name == "sample_1")
    app.will_answer("Use the stored one")
    app.click("weekly", run.path)
    amounts = app.controller.quantities().amounts
    assert amounts["sample_1", "Urea 2TMS"].concentration > 0
    assert {cell: a.concentration for cell, a in amounts.items()} == {
        cell: expected[cell].concentration for cell in amounts
    }
    assert app.window.banners.stored.isVisible()
    app.click("Calibrate anew")
    assert app.controller.quantities().amounts["sample_1", "Urea 2TMS"].concentration is None


def test_names_propose_types_and_levels_give_concentrations(app, tmp_path):
    areas = {"blank_1": 0, "cal_1": 1e5, "cal_2": 2e5, "cal_3": 4e5, "liver": 3e5}
    app.load(Project(targets=(target(),)))
    app.click(
        "Add runs", *(write_run(tmp_path / f"{n}.cdf", [Eluting(area=a)]) for n, a in areas.items())
    )
    assert [run.sample.proposed for run in app.project.runs] == [True] * 4 + [False]
    app.click("Confirm types")
    app.click("Levels")
    dialog = app.window.findChild(LevelsDialog)
    app.type_into(dialog.names, "1, 2, 3")
    for name, level in zip("123", ("10", "20", "40"), strict=True):
        app.edit_cell(dialog.table, 0, name, level)
    press(dialog, "Close")
    app.click("Find peaks")
    assert app.controller.quantities().amounts["liver", "T"].concentration == pytest.approx(
        30, 0.02
    )


def test_a_watched_folder_is_measured_as_it_fills(open_window, tmp_path, monkeypatch):
    def until(done):
        deadline = time.monotonic() + 30
        while not done():
            assert time.monotonic() < deadline
            time.sleep(0.005)
            app.settle()

    monkeypatch.setattr(arrivals, "SETTLE_S", 0.05)
    monkeypatch.setattr(folder_watch, "POLL_S", 0.1)
    app = open_window()
    (folder := tmp_path / "sequence").mkdir()
    app.load(Project(targets=(target(),)))
    app.click("Watch folder", folder, within=app.show("Peaks"))
    whole = write_run(tmp_path / "whole.cdf", [Eluting()]).read_bytes()
    (folder / "blank_1.cdf").write_bytes(whole[: len(whole) // 2])
    (folder / "a.cdf").write_bytes(whole)
    until(lambda: app.project.results)
    assert app.project.results.runs == ("a",)
    away, told = shutil.move(folder, tmp_path / "away"), app.window.messages.text
    until(lambda: "Watching goes on" in told.toPlainText())
    (away / "blank_1.cdf").write_bytes(whole)
    shutil.move(away, folder)
    until(lambda: "FAILED in blank_1: the blank check of T (100 %" in told.toPlainText())
    app.menu("File", "Watch folder")
    assert not app.window.status.watched.isVisible()


def test_trends_run_across_projects_and_groups_are_compared(demo_app, demo, tmp_path):
    save_project(demo, tmp_path / "earlier.simat")
    demo_app.controller.select("Urea 2TMS")
    panel = demo_app.show("Trends")
    demo_app.pick(panel.measure, "QC accuracy (%)")
    demo_app.pick(panel.runs, "QCs")
    count = len(panel.points)
    demo_app.click("Add projects", tmp_path / "earlier.simat")
    assert len(panel.points) == 2 * count
    assert all(85 < point.values["qc_accuracy_pct"] < 115 for point in panel.points)
    panel = demo_app.show("Groups")
    demo_app.click_cell(panel.table, 0)
    first = panel.table.current
    assert demo_app.controller.target == first.target
    demo_app.pick(panel.control, panel.compared.currentText())
    assert panel.table.current.fold_change == pytest.approx(1 / first.fold_change)
