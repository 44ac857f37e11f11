"""From an empty window to a report, on a small and a very small screen, in both themes."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from simat_gui.core import save_project
from tests.builders import rows_of
from tests.ui.driver import buttons_saying, press

# The second is what a 1920 x 1080 screen leaves at 200 %.
SMALL, VERY_SMALL = (1366, 740), (960, 500)


def review_and_report(app, size, theme):
    app.window.resize(*size)
    app.menu("View", "Theme", theme)
    assert (QApplication.palette().base().color().lightness() < 100) == (theme == "Dark")
    gallery, review = app.show("Gallery"), app.commands.review
    app.click(app.window.strip.next_step.text())
    assert app.controller.peak is review.queue[0]
    app.keys("N")
    assert gallery.tiles.peaks.peaks[gallery.tiles.currentIndex().row()] is app.controller.peak
    while waiting := len(review.queue):
        app.keys("B")
        assert len(review.queue) < waiting
    passes = app.controller.overview().verdict.passes
    assert app.window.strip.next_step.text() == ("Export results\u2026" if passes else "Show why")
    app.export(out := app.folder / "out", tables_only)
    left = {
        (row["run"], row["target"])
        for row in rows_of(out / "peaks.csv")
        if row["status"] == "review"
    }
    assert left == app.controller.quantities().harmless
    assert all(rows_of(path) for path in out.glob("*.csv"))
    assert buttons_saying(app.window, "Open folder")
    assert app.window.size().toTuple() == size


def tables_only(dialog):
    press(dialog, "PDF report")
    press(dialog, "Excel workbook")


@pytest.mark.parametrize(
    ("name", "runs", "size", "theme"),
    [("tms", "*.D/data.ms", SMALL, "Light"), ("cells", "*.CDF", VERY_SMALL, "Dark")],
)
def test_a_real_batch(app, reference, name, runs, size, theme):
    app.show("Review")
    app.click("Add targets", reference / name / "targets.csv")
    assert app.window.page == "Samples"  # and not Design
    app.click("Add runs", *(paths := sorted((reference / name).glob(runs))[:4]))
    app.click("Find peaks")
    assert len(app.project.results.runs) == len(paths)
    review_and_report(app, size, theme)


def test_the_demo(demo_app):
    review_and_report(demo_app, SMALL, "Light")


def test_export_proposes_this_project_s_folder_and_keeps_earlier_results(demo_app, demo, tmp_path):
    app, said = demo_app, []

    def read(dialog):
        said.extend([dialog.state.text(), dialog.folder.text()])
        press(dialog, "Cancel")

    app.export(out := tmp_path / "out", tables_only)
    assert {path.suffix for path in out.glob("[!.]*")} == {".csv", ".txt"}
    app.will_answer(read)
    app.keys("Ctrl+E")
    assert "does not pass" in said[0]
    assert f"{len(app.controller.queue)} peaks still to review" in said[0]
    assert said[1] == str(out)

    def export_and_press_enter(dialog):
        tables_only(dialog)
        app.will_answer(lambda box: QTest.keyClick(box, Qt.Key.Key_Return))
        press(dialog, "Export")

    first = (out / "peaks.csv").stat().st_mtime_ns
    app.will_answer(export_and_press_enter)
    app.keys("Ctrl+E")
    assert (out / "peaks.csv").stat().st_mtime_ns == first
    assert (tmp_path / "out (2)" / "peaks.csv").exists()

    save_project(demo, other := tmp_path / "other.simat")
    app.will_choose(other)
    app.keys("Ctrl+O")
    assert not buttons_saying(app.window, "Open folder")
    app.will_answer(read)
    app.keys("Ctrl+E")
    assert said[3] == str(tmp_path / "other results")
