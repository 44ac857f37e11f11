"""The pages tell the truth at a glance, and each job takes few clicks."""

import shutil
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from simat_gui.core import Project, add_runs, load_project, quantify
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.support.messages import Report
from simat_gui.ui.design import timeline
from simat_gui.ui.design.derived import sim_method
from simat_gui.ui.widgets.dialogs import preferences
from tests.builders import Eluting, rows_of, target, write_run, written
from tests.core.quantitation.made_up import batch
from tests.ui.driver import LEFT, SHIFT, press

CHOOSING_A_FILE = 2  # clicks: the file, and Open


@pytest.fixture
def clicks(app, monkeypatch):
    """Counts the presses of the mouse. An event filter would slow the whole window down."""
    counter = SimpleNamespace(count=0)

    def counted(send):
        def count_and_send(*arguments, **named):
            counter.count += 1
            send(*arguments, **named)

        return count_and_send

    for name in ("mouseClick", "mouseDClick", "mousePress"):
        monkeypatch.setattr(QTest, name, counted(getattr(QTest, name)))
    return counter


@pytest.fixture(scope="module")
def pah(study_path):
    return study_path("pah")


def test_from_a_library_to_an_agilent_table_in_ten_clicks(app, clicks, demo_path, tmp_path):
    preferences().remove("sim_table_layout")
    app.click("Design a method", demo_path.with_name("simulated_library.msl"))
    app.click("Add targets", demo_path.with_name("targets.csv"))
    app.will_answer("Agilent")
    app.click("Export SIM table", tmp_path / "table.csv")
    assert rows_of(next(tmp_path.glob("table.*")))
    assert clicks.count == 4
    assert clicks.count + 2 * CHOOSING_A_FILE + 1 <= 10  # the last is Save


def test_from_a_folder_of_runs_to_the_first_doubtful_peak_in_five(app, clicks, reference):
    app.click("Measure runs", reference / "explosives")
    for button in ("Load", "Add 6 targets"):
        app.click(button, within=QApplication.activeModalWidget())
    assert app.panels["Peak"].isVisible()
    assert app.controller.peak is app.controller.queue[0]
    assert clicks.count + CHOOSING_A_FILE <= 5


def test_a_failed_batch_says_so_at_once_and_why_after_one_click(app, clicks, pah):
    app.commands.files.open(pah)
    app.settle()
    strip = app.window.strip
    assert strip.isVisible() and "does not pass EPA 8270E" in strip.sentence.text()
    assert strip.next_step is not app.commands.exports.results
    assert (app.controller.target, app.controller.run) == ("Benzo[a]pyrene", "ccv_2")
    app.controller.select("Pyrene", "cal_1")
    QTest.mouseClick(strip, LEFT, pos=QPoint(3, 3))
    app.settle()
    table = app.panels["Verdict"].table
    assert table.isVisible() and clicks.count == 1
    assert "CCV drift check of Benzo[a]pyrene in ccv_2" in table.current.text
    assert app.panels["Calibration"].heading.text() == "Benzo[a]pyrene"


def test_a_failed_result_has_its_letter_and_no_tick_wherever_it_appears(app, pah):
    app.load(load_project(pah))
    app.controller.select("Benzo[a]pyrene", "water_3")
    peak, gallery, compounds = (app.show(name) for name in ("Peak", "Gallery", "Compounds"))
    assert peak.state.text() == "\u2715 fails V"
    assert peak.facts.facts[-1][1].endswith(" V")
    assert peak.reasons.text().startswith("V: The CCV drift check")
    assert compounds.table.current.state.endswith("V")
    assert "V: The CCV" in gallery.tiles.currentIndex().data(Qt.ItemDataRole.ToolTipRole)
    app.pick(gallery.mode, "Table")
    assert gallery.table.current.standing.text == "\u2715 fails V"
    grid = app.show("Grid")
    assert grid.view.currentIndex().data() == "\u2715 7.19 V"
    app.pick(grid.state, "Failed a check")
    assert grid.view.grid.runs == ["blank", "water_1", "water_2", "ccv_2", "water_3", "water_4"]


def test_the_strip_follows_each_edit_and_its_undoing(app):
    app.load(batch())
    app.controller.select("A", "s1")
    panel, sentence = app.show("Peak"), app.window.strip.sentence
    passing = sentence.text()
    assert passing.startswith("The batch passes")
    app.controller.select(next(iter(app.project.method.internal_standards)), "s1")
    app.keys("X", panel)
    assert "does not pass" in sentence.text()
    assert "1 decision by hand" in app.show("Verdict").summary.text()
    app.keys("Ctrl+Z")
    assert sentence.text() == passing


def test_undo_returns_to_its_peak_and_says_what_it_undid(demo_app):
    app, panel = demo_app, demo_app.show("Peak")
    first = app.controller.queue[0]
    app.keys("N", panel)
    app.keys("A")
    assert app.controller.peak.cell != first.cell
    app.keys("Ctrl+Z")
    assert (app.controller.peak, app.controller.cells) == (first, (first.cell,))
    assert app.window.status.currentMessage() == f"Undone: Accept {first.target} in {first.run}"


def test_the_list_is_filtered_to_what_needs_a_look_worst_first(demo_app):
    panel, queue = demo_app.show("Compounds"), demo_app.controller.queue
    demo_app.pick(panel.filter, "Need a look")
    names = [one.name for one in panel.table.rows]
    in_queue = list(dict.fromkeys(peak.target for peak in queue))
    assert names[: len(in_queue)] == in_queue
    assert len(names) < len(demo_app.project.targets)
    demo_app.click_cell(panel.table, 1)
    assert demo_app.controller.peak is next(peak for peak in queue if peak.target == names[1])


def test_runs_are_in_order_of_injection_and_a_note_goes_with_its_cause(app, tmp_path):
    app.load(Project(targets=(target(),)))
    app.show("Samples")
    names = "a", "blank_1", "c"
    app.click(
        "Add runs",
        *(write_run(tmp_path / f"{n}.cdf", [Eluting()], seed=len(n) + ord(n[0])) for n in names),
    )
    notes = app.window.messages
    assert "Check the types" in notes.text.toPlainText()
    assert not notes.geometry().intersects(app.window.pages.geometry())
    sheet = "Run,Type,Order\na,sample,3\nblank_1,blank,1\nc,sample,2"
    app.click("Load sample sheet", written(tmp_path / "sheet.csv", sheet))
    assert not notes.isVisible()
    app.click("Find peaks")
    order = ["blank_1", "c", "a"]
    assert [peak.run for peak in app.show("Gallery").tiles.peaks.peaks] == order
    assert [run.name for run in app.show("Runs").table.rows] == order
    assert app.show("Grid").view.grid.runs == order


def test_a_large_screen_gives_its_room_to_the_plot_and_the_thumbnails(demo_app):
    compounds, peak = demo_app.show("Compounds"), demo_app.show("Peak")
    list_width, plot_width = compounds.width(), peak.plot.width()
    demo_app.window.resize(1920, 1050)
    demo_app.settle()
    assert compounds.width() == list_width
    assert peak.plot.width() - plot_width > 0.85 * (1920 - 1366)
    assert not demo_app.panels["Gallery"].tiles.verticalScrollBar().maximum()


def test_findings_follow_an_edit_and_are_stepped_through(app, tmp_path):
    paths = [write_run(tmp_path / f"r{n}.cdf", [Eluting(300)], seed=n) for n in range(3)]
    project = Project(targets=(target("A", 300), target("B", 240), target("C", 360)))
    app.load(quantify(add_runs(project, paths, Report()), Report()))
    card = app.show("Compounds").findings
    assert [finding.target for finding in card.findings] == ["B", "C"]
    app.click("Next", within=card)
    assert app.controller.target == "C" and card.text.text().startswith("C ")
    app.drag(app.panels["Peak"].plot, (5.97, 50), (6.03, 50), SHIFT)
    assert card.findings == findings(app.project)
    assert "absent_everywhere" not in [one.code for one in card.findings if one.target == "C"]


def test_among_very_many_borders_a_drag_keeps_all_the_others(app, monkeypatch, demo):
    monkeypatch.setattr(timeline, "_MOST_LINES", 3)
    app.load(Project(targets=demo.targets))
    plot, moved = app.show("Segments").timeline, []
    borders = [segment.start_min for segment in sim_method(app.controller).segments[1:]]
    plot.borders_set.connect(moved.append)
    plot.view.zoom_to(borders[4] - 0.1, borders[4] + 0.1)
    app.drag(plot, (borders[4], 0.3), (borders[4] + 0.03, 0.3))
    borders[4] += 0.03
    assert list(moved[0]) == pytest.approx(borders, abs=0.002)


def test_from_a_folder_to_the_labelling_by_group_in_eight_clicks(app, clicks, reference, tmp_path):
    (folder := tmp_path / "cells").mkdir()
    for path in (
        *(reference / "cells").glob("*24h*_02.CDF"),
        reference / "cells" / "tracing_targets.csv",
    ):
        shutil.copy(path, folder)
    app.click("Measure runs", folder)
    app.click("Load", within=QApplication.activeModalWidget())
    app.click_tab(app.window.header.review_pages, "Results")
    app.click("13C")
    assert len({run.sample.group for run in app.project.runs} - {""}) == 2
    assert app.panels["Label"].fractions.isVisible()
    assert not app.window.messages.isVisible()  # the note that no tracer is set has gone
    assert clicks.count + CHOOSING_A_FILE <= 8


def test_removing_a_measured_run_asks_first_and_names_it(app):
    app.load(start := batch())
    table, asked = app.show("Runs").table, []
    app.click_cell(table, 0)
    name = table.current.name
    app.will_answer(lambda box: (asked.append(box.text()), press(box, "Cancel")))
    app.click("Remove")
    assert app.project is start and name in asked[0]
    app.will_answer("Remove")
    app.click("Remove")
    assert app.controller.session.undo_label == f"Remove {name}"
