from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from simat_gui.core.model.project import Project
from simat_gui.ui.widgets.dialogs import preferences
from tests.builders import rows_of, target, with_settings, write_run
from tests.ui.driver import CONTROL, LEFT, RIGHT, buttons_saying, press


def choose(app, button, item):
    """From a button's menu. Pressing the button itself would wait until the menu is closed."""
    buttons_saying(app.window, button)[0].menu().popup(QPoint(300, 100))
    app.choose(item)


def first_three(demo):
    return Project(demo.library, tuple(replace(t, internal_standard="") for t in demo.targets[:3]))


def test_targets_are_edited_in_place_with_undo(app, demo):
    app.load(start := first_three(demo))
    table = app.show("Targets").table
    app.click("All columns")
    for column, text in (
        ("RT (min)", "6,7"),
        ("RI", "730"),
        ("Ions", "89 174"),
        ("Window \u00b1 s", "9"),
        ("Name", "<b>x</b>"),
    ):
        app.edit_cell(table, 0, column, text)
    app.edit_cell(table, 0, "Internal standard", "Alanine 2TMS")
    app.edit_cell(table, 1, "Ion count", "2")
    first, second = app.project.targets[:2]
    assert (first.name, first.rt_min, first.ri, first.mz, first.window_s) == (
        "<b>x</b>",
        6.7,
        730,
        (89, 174),
        9,
    )
    assert (first.internal_standard, len(second.ions)) == ("Alanine 2TMS", 2)
    app.click("All columns")
    app.click_cell(table, 0, 1)
    shown = [label for label in app.window.findChildren(QLabel) if "<b>x" in label.text()]
    assert {label.textFormat() for label in shown} == {Qt.TextFormat.PlainText}
    app.edit_cell(table, 0, "RT (min)", "soon")
    assert "'soon' is not a number" in app.dismiss()
    app.survives_saving_and_undoes(start)


def test_pasted_names_that_do_not_match_get_a_pick_list(app, demo):
    app.load(Project(demo.library))
    QGuiApplication.clipboard().setText("valine 2tms\nUreah\n")
    app.click("Paste targets")
    assert "Ureah is not in the library" in app.panels["Targets"].summary.text()
    app.click("Match names")
    dialog = QApplication.activeModalWidget()
    assert dialog.boxes["Ureah"].itemText(1).startswith("Urea 2TMS (9.60 min, m/z ")
    app.pick(dialog.boxes["Ureah"], dialog.boxes["Ureah"].itemText(1))
    app.click("OK", within=dialog)
    assert [(t.rt_min, len(t.ions)) for t in app.project.targets] == [(9.149, 4), (9.6, 4)]
    app.click_cell(app.panels["Targets"].table, 0, 1)
    app.keys(QKeySequence.StandardKey.Delete, app.panels["Targets"].table)
    assert [t.name for t in app.project.targets] == ["Ureah"]


def test_the_library_is_searched_compared_edited_and_exported(app, demo):
    app.load(Project(demo.library))
    panel = app.show("Library")
    QTest.keyClicks(panel.search, "leucine")
    app.settle()
    app.click_cell(panel.table, 0)
    app.click_cell(panel.table, 1, modifier=CONTROL)
    assert panel.plot.caption.startswith("Up: Leucine 2TMS. Down: Isoleucine 2TMS. Match 0.")
    app.click("Add to targets")

    def fill(values, peaks=""):
        def work(dialog):
            for name, text in values.items():
                dialog.fields[name].selectAll()
                QTest.keyClicks(dialog.fields[name], text)
            QTest.keyClicks(dialog.peaks, peaks)
            press(dialog, "OK")

        app.will_answer(work)

    fill({"RT (min)": "10.3"})
    choose(app, "Records", "Edit")
    assert [t.rt_min for t in app.project.targets] == [9.964, 10.3]
    fill({"Name": "Norleucine"}, "158 999 232 50")
    choose(app, "Records", "New")
    app.click_cell(panel.table, 0)
    choose(app, "Records", "Delete")
    app.will_choose(app.folder / "out.msp")
    choose(app, "Records", "Export")
    assert [
        line for line in (app.folder / "out.msp").read_text().split("\n") if line.startswith("Name")
    ] == [
        "Name: Isoleucine 2TMS",
        "Name: Norleucine",
    ]


def test_a_library_becomes_an_agilent_table_within_ten_clicks(app, demo_path, monkeypatch):
    """Each file dialog counts as well: two clicks to pick a file and open it, one to save."""
    clicks, mouse_click = [], QTest.mouseClick
    monkeypatch.setattr(
        QTest, "mouseClick", lambda *a, **k: (clicks.append(a), mouse_click(*a, **k))
    )
    preferences().clear()
    for text, path in (
        ("Design a method", demo_path.with_name("simulated_library.msl")),
        ("Add targets", demo_path.with_name("targets.csv")),
    ):
        app.click(text, path, within=app.window)
    app.will_answer("Agilent")
    app.click("Export SIM table", app.folder / "sim.csv", within=app.window)
    assert rows_of(app.folder / "sim.csv")[0]["Dwell 1 (ms)"]
    assert len(clicks) + 2 + 2 + 1 <= 10


def test_the_library_opens_ready_to_search_and_a_double_click_adds_once(app, demo, demo_path):
    app.click("Design a method", demo_path.with_name("simulated_library.msl"))
    panel = app.panels["Library"]
    assert app.window.focusWidget() is panel.search
    QTest.keyClicks(panel.search, "leucine")
    app.settle()
    for _ in range(2):
        app.click_cell(panel.table, 1)
        place = panel.table.visualRect(panel.table.currentIndex()).center()
        QTest.mouseDClick(panel.table.viewport(), LEFT, pos=place)
        app.settle()
    app.type_into(panel.search, "malic")
    assert [t.name for t in app.project.targets] == ["Isoleucine 2TMS", "Malic acid 3TMS"]
    app.keys("Esc", panel.search)
    assert app.panels["Fragment optimiser"].isVisible() and not panel.isVisible()


def test_a_click_on_a_name_or_a_peak_in_the_chromatogram_selects_the_target(app, demo):
    app.load(Project(demo.library, demo.targets))
    timeline = app.show("Segments").timeline
    timeline.grab()
    assert list(timeline.name_places) == [target.name for target in demo.targets]
    name = timeline.view.mapSceneToView(timeline.name_places["Proline 2TMS"] + QPoint(20, -10))
    app.click_plot(timeline, name.x(), name.y())
    assert app.controller.target == "Proline 2TMS"
    app.click_plot(timeline, demo.targets[-1].rt_min, 0.3)
    assert app.controller.target == demo.targets[-1].name


def test_one_click_pins_bans_or_promotes_and_settings_rerank_live(app, demo):
    app.load(first_three(demo))
    panel = app.show("Fragment optimiser")

    app.click("All ions")

    def click(mass, column):
        app.click_cell(panel.table, panel.table.rows.index(mass), column)

    first, second = app.project.targets[0].masses[:2]
    click(first, "Ban")
    click(73, "Pin")
    click(second, "Quant.")
    app.click("Optimise ions")
    target = app.project.targets[0]
    assert (target.masses[:2], target.banned_mz, len(target.ions)) == ((second, 73), (first,), 4)
    click(73, "m/z")
    assert panel.interferers.rows
    assert panel.reason.text().startswith("m/z 73: You pinned it.")
    before = panel.ranking.penalty.tolist()
    app.click("Settings", within=panel)
    app.pick(app.commands.settings_dialog.forms["ions"].fields["penalty"], "published")
    assert panel.ranking.penalty.tolist() != before
    header = panel.table.horizontalHeader()
    QTest.mouseClick(
        header.viewport(),
        Qt.MouseButton.LeftButton,
        pos=header.rect().topLeft() + header.rect().center() / 20,
    )
    assert panel.table.rows == sorted(panel.table.rows)


def test_borders_are_dragged_added_and_removed_and_the_check_leads_to_the_place(app, demo):
    app.load(
        with_settings(
            Project(targets=demo.targets), "method", margin_min=0.1, wanted_dwell_ms=100.0
        )
    )
    panel = app.show("SIM method")
    plot, count = panel.timeline, len(panel.method.segments)
    app.click_cell(panel.table, 3)
    border, apex = panel.method.segments[3].start_min, panel.method.slots[3].rt_min
    app.drag(plot, (border, 0.3), (apex, 0.3))
    assert panel.method.segments[3].start_min == pytest.approx(apex, abs=0.011)
    app.click_cell(panel.problems, 0, 1)
    assert app.controller.target == "3-Hydroxybutyric acid 2TMS"
    app.click_plot(plot, apex + 0.07, 0.3, double=True)
    assert len(panel.method.segments) == count + 1
    app.click_plot(plot, panel.method.segments[3].start_min, 0.3, RIGHT)
    assert (len(panel.method.segments), panel.method.problems) == (count, ())
    app.click("Automatic borders")
    assert app.project.method.borders_min is None


def test_a_group_is_copied_for_the_instrument_and_the_method_exported(app):
    app.load(Project(targets=(target("A", 300, {100: 1, 218.1: 1}), target("B", 310, {150: 1}))))
    panel = app.show("SIM method")
    app.click_cell(panel.table, 0)
    app.click("Copy group")
    assert QGuiApplication.clipboard().text() == "100\t100\n150\t100\n218.1\t100\n"
    app.will_choose(app.folder / "thermo.csv")
    app.window.commands.exports.method["thermo"].trigger()
    app.settle()
    assert len(rows_of(app.folder / "thermo.csv")) == sum(len(t.ions) for t in app.project.targets)


def test_an_imported_method_is_checked(app, demo):
    app.load(Project(targets=demo.targets))
    panel = app.show("SIM method")
    app.click("Import method", write_run(app.folder / "old.cdf"))
    assert (len(panel.method.segments), len(panel.problems.rows)) == (1, 25)
