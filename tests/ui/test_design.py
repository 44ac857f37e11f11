import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from simat_gui.core.model.project import Project
from tests.builders import rows_of, with_settings, write_run
from tests.ui.driver import CONTROL, RIGHT, press


def test_targets_are_edited_in_place_with_undo(demo_app, demo):
    app, table = demo_app, demo_app.show("Targets").table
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
    app.click_cell(table, 0, 1)
    shown = [label for label in app.window.findChildren(QLabel) if "<b>x" in label.text()]
    assert {label.textFormat() for label in shown} == {Qt.TextFormat.PlainText}
    app.edit_cell(table, 0, "RT (min)", "soon")
    assert "'soon' is not a number" in app.dismiss()
    app.survives_saving_and_undoes(demo)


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
    assert [name[:23] for name in panel.plot.key] == ["Leucine 2TMS", "Isoleucine 2TMS (match "]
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
    app.click("Edit")
    assert [t.rt_min for t in app.project.targets] == [9.964, 10.3]
    fill({"Name": "Norleucine"}, "158 999 232 50")
    app.click("New", within=panel)
    app.click_cell(panel.table, 0)
    app.click("Delete")
    app.click("Export", app.folder / "out.msp", within=panel)
    assert [
        line for line in (app.folder / "out.msp").read_text().split("\n") if line.startswith("Name")
    ] == [
        "Name: Isoleucine 2TMS",
        "Name: Norleucine",
    ]


def test_one_click_pins_bans_or_promotes_and_settings_rerank_live(demo_app):
    app, panel = demo_app, demo_app.show("Fragment optimiser")

    def click(mass, column):
        app.click_cell(panel.table, [ion.mass for ion in panel.table.rows].index(mass), column)

    first, second = app.project.targets[0].masses[:2]
    click(first, "Ban")
    click(73, "Pin")
    click(second, "Quant.")
    app.click("Optimise ions")
    target = app.project.targets[0]
    assert (target.masses[:2], target.banned_mz, len(target.ions)) == ((second, 73), (first,), 4)
    click(73, "m/z")
    assert panel.interferers.rows
    assert "73" in panel.measured.getAxis("bottom").labelText
    before = [ion.penalty for ion in panel.table.rows]
    app.pick(panel.form.fields["penalty"], "published")
    assert [ion.penalty for ion in panel.table.rows] != before
    header = panel.table.horizontalHeader()
    QTest.mouseClick(
        header.viewport(),
        Qt.MouseButton.LeftButton,
        pos=header.rect().topLeft() + header.rect().center() / 20,
    )
    assert (masses := [ion.mass for ion in panel.table.rows]) == sorted(masses)


def test_borders_are_dragged_added_and_removed_and_the_check_leads_to_the_place(app, demo):
    app.load(with_settings(demo, "method", margin_min=0.1, wanted_dwell_ms=100.0))
    panel = app.show("SIM method")
    plot, count = panel.timeline.targets, len(panel.method.segments)
    app.click_cell(panel.table, 3)
    border, apex = panel.method.segments[3].start_min, panel.method.slots[3].rt_min
    app.drag(plot, (border, 1), (apex, 1))
    assert panel.method.segments[3].start_min == pytest.approx(apex, abs=0.011)
    app.click_cell(panel.problems, 0, 1)
    assert app.controller.target == "3-Hydroxybutyric acid 2TMS"
    app.click_plot(plot, apex + 0.07, 1, double=True)
    assert len(panel.method.segments) == count + 1
    app.click_plot(plot, panel.method.segments[3].start_min, 1, RIGHT)
    assert (len(panel.method.segments), panel.method.problems) == (count, ())
    app.click("Automatic borders")
    assert app.project.method.borders_min is None


def test_a_group_is_copied_for_the_instrument_and_the_method_exported(demo_app):
    app, panel = demo_app, demo_app.show("SIM method")
    app.click_cell(panel.table, 0)
    app.click("Copy group")
    first_three = sorted({mz for target in app.project.targets[:3] for mz in target.mz})
    assert QGuiApplication.clipboard().text() == "".join(f"{mz:g}\t35\n" for mz in first_three)
    app.will_choose(app.folder / "thermo.csv")
    app.window.commands.exports.method["thermo"].trigger()
    app.settle()
    assert len(rows_of(app.folder / "thermo.csv")) == sum(len(t.ions) for t in app.project.targets)


def test_an_imported_method_is_checked(app, demo):
    app.load(demo.with_batch(results=None, runs=()))
    panel = app.show("SIM method")
    app.click("Import method", write_run(app.folder / "old.cdf"))
    assert (len(panel.method.segments), len(panel.problems.rows)) == (1, 25)
