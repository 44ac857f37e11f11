"""From an empty window to a report, on a small and a very small screen, in both themes."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.builders import rows_of
from tests.ui.driver import buttons_saying, press

# The second is what a 1920 x 1080 screen leaves at 200 %.
LOOKS = pytest.mark.parametrize(("size", "theme"), [((1366, 740), "Light"), ((960, 500), "Dark")])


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
    app.export(
        out := app.folder / "out", lambda d: app.pick(d.chromatograms, "Chromatograms by sample")
    )
    left = {
        (row["run"], row["target"])
        for row in rows_of(out / "peaks.csv")
        if row["status"] == "review"
    }
    assert left == app.controller.quantities().harmless
    assert (out / "report.pdf").read_bytes().startswith(b"%PDF")
    assert all(rows_of(path) for path in out.glob("*.csv"))
    assert buttons_saying(app.window, "Open folder")
    assert app.window.size().toTuple() == size


@LOOKS
@pytest.mark.parametrize(("name", "runs"), [("tms", "*.D/data.ms"), ("cells", "*.CDF")])
def test_a_real_batch(app, reference, name, runs, size, theme):
    app.click("Add targets", reference / name / "targets.csv")
    app.click("Add runs", *(paths := sorted((reference / name).glob(runs))))
    app.click("Find peaks")
    assert len(app.project.results.runs) == len(paths) > 7
    review_and_report(app, size, theme)


@LOOKS
def test_the_demo(demo_app, size, theme):
    review_and_report(demo_app, size, theme)


def test_the_export_dialog_counts_what_is_unreviewed_and_remembers_this_project_s_folder(
    demo_app, tmp_path
):
    said = []

    def only_the_report(dialog):
        said.append(dialog.state.text())
        press(dialog, "CSV tables")
        press(dialog, "Excel workbook")

    demo_app.export(tmp_path / "out", only_the_report)
    assert f"{len(demo_app.commands.review.queue)} peaks still to review" in said[0]
    assert {path.name for path in (tmp_path / "out").glob("[!.]*")} == {
        "report.pdf",
        "SIMULATED.txt",
    }
    demo_app.will_answer(
        lambda dialog: (said.append(dialog.folder.text()), press(dialog, "Cancel"))
    )
    demo_app.keys("Ctrl+E")
    assert said[1] == str(tmp_path / "out")
    demo_app.keys("Ctrl+N")
    assert not demo_app.window.messages.isVisible()
