from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from simat_gui import core
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs.target_edits import paste_targets
from simat_gui.ui.widgets.dialogs import preferences
from tests.builders import compound, project_of, rows_of, target
from tests.ui.driver import LEFT, press

FILLER = dict.fromkeys(range(50, 58), 1)  # so that a record is a spectrum, and no ion list
SPREAD = Project(
    targets=tuple(target(f"T{n}", 300 + 24 * n, {100 + n: 1, 200 + n: 1}) for n in range(10))
)


def test_the_slider_shows_room_and_dwell_as_it_moves_and_is_one_step(app):
    app.load(SPREAD)
    panel = app.show("Segments")
    slider, outcome = panel.trade_off.slider, panel.trade_off.outcome
    before, middle = outcome.text(), slider.rect().center()
    end = QPoint(slider.width() - 2, middle.y())
    QTest.mousePress(slider, LEFT, pos=middle)
    QTest.mouseMove(slider, end)
    app.settle()
    held = outcome.text()
    assert held != before and "room" in held and app.project is SPREAD
    QTest.mouseRelease(slider, LEFT, pos=end)
    app.settle()
    assert app.project.settings.method.wanted_dwell_ms == 100 and outcome.text() == held
    app.keys("Ctrl+Z")
    assert app.project is SPREAD and outcome.text() == before
    QTest.keyClick(slider, Qt.Key.Key_Left)
    app.settle()
    assert app.project.settings.method.wanted_dwell_ms == 25


def test_a_click_in_the_spectrum_takes_or_drops_an_ion_and_a_chip_promotes_it(app):
    own = compound("own", {100: 999, 150: 500, 200: 300, 250: 200, 300: 60} | FILLER, 10)
    project = project_of(own, compound("other", {150: 999, 90: 900} | FILLER, 10))
    app.load(start := core.optimise(project, core.Report()))
    panel = app.show("Fragment optimiser")
    assert start.targets[0].masses == (100, 200, 250, 300)
    app.click_plot(panel.spectrum, 150, 30)
    assert app.project.targets[0].masses == (100, 200, 250, 300, 150)
    assert "33% pure" in panel.chips[4].toolTip()  # 500 of 500 + 999
    assert [row[0] for row in panel.interferers.rows] == ["other"]
    app.click_plot(panel.spectrum, 100, 30)
    app.click_plot(panel.spectrum, 125, 30)  # no ion is there
    app.click("Optimise ions")
    assert set(app.project.targets[0].masses) == {150, 200, 250, 300}
    wanted = app.project.targets[0].masses[2]
    panel.chips[2].menu().popup(QPoint(300, 100))
    app.choose("Make it the quantifier")
    assert app.project.targets[0].masses[0] == wanted
    app.survives_saving_and_undoes(start)


def test_export_asks_for_the_instrument_once(app, tmp_path):
    app.load(SPREAD)
    preferences().clear()
    app.will_answer("Thermo")
    for name in ("first.csv", "second.csv"):
        app.click("Export SIM table", tmp_path / name)
        assert rows_of(tmp_path / name)[0]["Mass"] == "100"
    app.will_answer("Agilent")
    app.commands.exports.change_instrument.trigger()
    app.click("Export SIM table", tmp_path / "third.csv")
    assert rows_of(tmp_path / "third.csv")[0]["m/z 1"] == "100"


def test_another_derivative_brings_its_own_time_and_ions(app):
    library = Library(
        (
            compound("Valine 1TMS", {72: 1000, 146: 200} | FILLER, 7.3),
            compound("Valine 2TMS", {144: 1000, 218: 200} | FILLER, 9.2),
        )
    )
    report = core.Report()
    app.load(core.optimise(paste_targets(Project(library), "Name\nvaline", report), report))
    assert app.project.targets[0].masses == (144, 218)
    app.click("Choose derivatives")
    dialog = QApplication.activeModalWidget()
    app.pick(dialog.boxes["valine"], "Valine 1TMS (7.30 min, m/z 72 146 50)")
    press(dialog, "OK")
    app.settle()
    assert (app.project.targets[0].rt_min, app.project.targets[0].masses) == (7.3, (72, 146))
    panel = app.show("Targets")
    app.edit_cell(panel.table, 0, "Ions", "72 281")
    assert "m/z 281, which its library spectrum lacks" in panel.summary.text()
