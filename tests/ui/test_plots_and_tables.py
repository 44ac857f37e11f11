import pytest
from pyqtgraph import PlotCurveItem
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.ui.driver import PLAIN, RIGHT, SHIFT


@pytest.fixture
def peak_plot(demo_app):
    demo_app.controller.select("Malic acid 3TMS", "qc_1")
    return demo_app.show("Peak").plot


def test_a_drag_zooms_with_y_following_and_there_are_two_ways_back(demo_app, peak_plot):
    peak, (home, _) = demo_app.controller.peak, peak_plot.view.viewRange()
    flat = peak.start_min - 0.1, peak.start_min - 0.03

    def middle():
        return sum(peak_plot.view.viewRange()[1]) / 2

    for way_back in (
        lambda: demo_app.keys("Backspace", peak_plot),
        lambda: demo_app.click_plot(peak_plot, sum(flat) / 2, middle(), double=True),
    ):
        demo_app.drag(peak_plot, (flat[0], peak.height / 2), (flat[1], peak.height / 3))
        x, y = peak_plot.view.viewRange()
        assert x == pytest.approx(flat, abs=0.002)
        assert y[1] < peak.height / 10
        way_back()
        assert peak_plot.view.viewRange()[0] == pytest.approx(home)
    assert demo_app.controller.peak is peak


def test_zooming_out_loads_more_of_the_run(demo_app):
    demo_app.controller.select("Proline 2TMS", "qc_1")
    plot, kept = demo_app.show("Peak").plot, demo_app.controller.peak.trace.minutes
    at = QPointF(plot.rect().center())
    turn = QWheelEvent(
        at,
        plot.mapToGlobal(at),
        QPoint(),
        QPoint(0, -1200),
        Qt.MouseButton.NoButton,
        PLAIN,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(plot.viewport(), turn)
    demo_app.settle()
    curves = [item for item in plot.view.addedItems if isinstance(item, PlotCurveItem)]
    assert min(curve.getData()[0][0] for curve in curves) < kept[0] - 0.1


def test_the_plot_s_menu_drops_the_baseline_and_copies_the_image(demo_app, peak_plot):
    before = demo_app.controller.peak
    for item in ("Drop the baseline", "Copy image"):
        demo_app.click_plot(peak_plot, before.start_min - 0.05, before.height / 2, RIGHT)
        demo_app.choose(item)
    left, right = demo_app.controller.peak.ions[0].baseline
    assert left == right
    assert demo_app.controller.peak.manual
    assert QGuiApplication.clipboard().pixmap().size() == peak_plot.size()


def test_one_screen_has_the_compound_and_the_grid_is_a_key_away(demo_app):
    compounds, gallery = demo_app.show("Compounds").table, demo_app.show("Gallery")
    demo_app.click_cell(compounds, [one.name for one in compounds.rows].index("Malic acid 3TMS"))
    demo_app.pick(gallery.mode, "Table")
    runs = gallery.table
    demo_app.click_cell(runs, [line.run for line in runs.rows].index("qc_1"))
    assert demo_app.panels["Peak"].heading.text() == "Malic acid 3TMS in qc_1"
    assert runs.current.accuracy_pct == pytest.approx(100, abs=5)
    assert not runs.horizontalScrollBar().maximum()
    demo_app.keys("G", runs)
    assert demo_app.panels["Grid"].isVisible()
    demo_app.keys("G")
    assert runs.isVisible()


def levels(app, rows):
    return [app.project.runs[row].sample.concentration for row in rows]


def test_enter_moves_down_and_cells_are_pasted_and_filled_as_one_step(demo_app):
    table, start = demo_app.show("Runs").table, demo_app.project
    demo_app.click_cell(table, 1, "Concentration")
    for text in ("7", "8.5", "9"):
        QTest.keyClicks(table, text[0])
        demo_app.type_into(table.indexWidget(table.currentIndex()), text)
    assert levels(demo_app, (1, 2, 3)) == [7, 8.5, 9]
    demo_app.load(start)
    demo_app.click_cell(table, 1, "Concentration")
    QGuiApplication.clipboard().setText("3\tmM\r\n4,5\tmM\r\n")
    demo_app.keys("Ctrl+V", table)
    assert (levels(demo_app, (1, 2)), demo_app.project.runs[2].sample.unit) == ([3, 4.5], "mM")
    demo_app.keys("Ctrl+Z")
    assert demo_app.project is start
    QGuiApplication.clipboard().setText("3\nmuch\n")
    demo_app.keys("Ctrl+V", table)
    assert "Row 3, Concentration" in demo_app.dismiss()
    assert demo_app.project is start
    demo_app.click_cell(table, 3, "Concentration", SHIFT)
    demo_app.keys("Ctrl+D", table)
    assert levels(demo_app, (1, 2, 3)) == levels(demo_app, (1,)) * 3


def test_ctrl_v_fills_an_empty_panel(app):
    QGuiApplication.clipboard().setText("Name\tRT\tQuantifier\nUrea\t9.7\t189\n")
    app.keys("Ctrl+V")
    assert [target.name for target in app.project.targets] == ["Urea"]
