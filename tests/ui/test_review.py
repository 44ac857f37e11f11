from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from simat_gui.core.model.method.retention import Marker
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.batch.review_queue import review_queue
from simat_gui.core.steps.inputs.run_edits import add_runs
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.dialogs.audit import AuditDialog
from simat_gui.ui.shell.dialogs.rules import RulesDialog
from tests.builders import Eluting, rows_of, target, write_run
from tests.ui.driver import CONTROL, LEFT, RIGHT, SHIFT, press

DRIFTS_S = (0, 2, -1)
TIMES_S = (300, 240, 360)


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """Three runs with drift. T has a neighbour 11 s later; the last run lacks T itself."""
    folder = tmp_path_factory.mktemp("batch")
    for n, drift in enumerate(DRIFTS_S):
        peaks = [Eluting(t + drift) for t in (*TIMES_S[n == 2 :], 265, 335)]
        write_run(folder / f"r{n}.cdf", [*peaks, Eluting(311 + drift, 3e5)], seed=n)
    targets = tuple(target(name, t) for name, t in zip("TUVWX", (*TIMES_S, 265, 335), strict=True))
    return quantify(add_runs(Project(targets=targets), [folder], Report()), Report())


@pytest.fixture
def panel(app, batch):
    app.load(batch)
    app.controller.select("T", "r0")
    return app.show("Peak")


def trapezoid(peak):
    ends = np.array([peak.start_min, peak.end_min]) * 60
    t = np.linspace(*ends, 5001)
    return np.trapezoid(
        np.interp(t, peak.trace.time_s, peak.trace.signal[0])
        - np.interp(t, ends, peak.ions[0].baseline),
        t,
    )


def test_dragging_a_bound(app, panel, batch):
    before = app.controller.peak
    app.drag(panel.plot, (before.end_min, 3e5), (301.5 / 60, 3e5))
    peak = app.controller.peak
    assert (peak.manual, peak.start_min) == (True, before.start_min)
    assert 60 * peak.end_min == pytest.approx(301.5, abs=0.1)
    assert peak.area == pytest.approx(trapezoid(peak), rel=1e-4)
    # The baseline stays, so the area is that of a Gaussian up to 1.5 s, at a sigma of 0.9 s.
    assert peak.area == pytest.approx(NormalDist(0, 0.9).cdf(1.5) * before.area, rel=0.01)
    app.survives_saving_and_undoes(batch)


def test_dragging_the_baseline(app, panel, batch):
    before = app.controller.peak
    app.drag(panel.plot, (before.start_min, before.ions[0].baseline[0]), (before.start_min, 1e5))
    peak = app.controller.peak
    assert peak.ions[0].baseline[0] == pytest.approx(1e5, rel=0.05)
    assert peak.area == pytest.approx(
        before.area - 1e5 * 30 * (peak.end_min - peak.start_min), rel=0.05
    )
    app.survives_saving_and_undoes(batch)


def test_a_square_dragged_sideways_moves_its_bound_and_leaves_the_baseline(app, panel):
    before = app.controller.peak
    level = before.ions[0].baseline[1]
    app.drag(panel.plot, (before.end_min, level), (301.5 / 60, level + 0.03 * before.height))
    peak = app.controller.peak
    assert 60 * peak.end_min == pytest.approx(301.5, abs=0.1)
    assert peak.area == pytest.approx(NormalDist(0, 0.9).cdf(1.5) * before.area, rel=0.01)


def test_a_square_that_has_not_moved_decides_nothing(app, panel, batch):
    before = app.controller.peak
    home = before.end_min, before.ions[0].baseline[1]
    app.drag(panel.plot, home, home, by_way_of=(home[0], 1e5))
    assert app.project is batch


def test_drawing_a_peak_where_none_was_found(app, panel, batch):
    app.click_cell(app.panels["Gallery"].tiles, 2)
    assert app.controller.peak.status == "absent"
    app.click("Draw peak")
    app.drag(panel.plot, (306 / 60, 300), (312.5 / 60, 400))
    assert app.controller.peak.area == pytest.approx(3e5, rel=0.05)
    app.survives_saving_and_undoes(batch)


@pytest.mark.parametrize(("scope", "edited"), [("selected runs", 2), ("all runs", 3)])
def test_bounds_apply_to_the_selection_or_all_runs_following_drift(
    app, panel, batch, scope, edited
):
    app.click_cell(app.panels["Compounds"].table, 1)
    app.click_cell(tiles := app.panels["Gallery"].tiles, 1)
    app.click_cell(tiles, 0, modifier=CONTROL)
    app.pick(panel.scope, f"in {scope}")
    app.drag(panel.plot, (app.controller.peak.start_min, 3e5), (238.5 / 60, 3e5))
    peaks = [peak for peak in app.project.curated.of_target("U") if peak.manual]
    assert [60 * peak.start_min - 238.5 for peak in peaks] == pytest.approx(
        DRIFTS_S[:edited], abs=0.2
    )
    app.survives_saving_and_undoes(batch)


def test_a_candidate_is_taken_by_click_or_key_and_reset(app, panel, batch):
    (point,) = panel.plot.candidates.points()
    app.click_plot(panel.plot, point.pos().x(), point.pos().y())
    assert app.controller.peak.area == pytest.approx(3e5, rel=0.02)
    app.keys("C", panel)
    assert app.controller.peak.area == pytest.approx(1e6, rel=0.02)
    app.keys("R", panel)
    assert app.controller.peak is batch.results.peak("r0", "T")
    app.survives_saving_and_undoes(batch)


def test_the_quantifier_and_time_are_changed_from_the_peak(app, panel, batch):
    def change(dialog):
        QTest.keyClick(dialog.quantifier, Qt.Key.Key_Down)
        dialog.time.selectAll()
        QTest.keyClicks(dialog.time, "5.18")
        dialog.reach.selectAll()
        QTest.keyClicks(dialog.reach, "4")
        press(dialog, "OK")

    app.will_answer(change)
    panel.of_target.menu().popup(QPoint())
    app.choose("Change target")
    peak = app.controller.peak
    assert (peak.ions[0].mz, peak.area) == (150, pytest.approx(0.6 * 3e5, rel=0.02))
    app.survives_saving_and_undoes(batch)


def test_the_queue_is_worked_through_from_the_keyboard(demo_app, demo):
    app, panel = demo_app, demo_app.show("Peak")
    first, second, third, *rest = app.controller.queue
    for key, expected in (("N", first), ("N", second), ("P", first), ("A", second), ("X", third)):
        app.keys(key, panel)
        assert app.controller.peak is expected

    def comment(dialog):
        QTest.keyClicks(dialog.findChild(QLineEdit), "ask again")
        press(dialog, "OK")

    app.will_answer(comment)
    app.keys("M", panel)
    accepted, absent, commented = (
        app.project.curated.peak(*peak.cell) for peak in (first, second, third)
    )
    assert (accepted.status, accepted.manual, accepted.area) == ("found", True, first.area)
    assert (absent.status, absent.area, commented.comment) == ("absent", None, "ask again")
    assert app.window.strip.next_step.text().startswith(f"Review {len(rest) + 1} peak")
    audit = AuditDialog(app.window, app.controller)
    audit.show()
    app.click("Export", app.folder / "audit.csv", within=audit)
    audit.close()
    entries = rows_of(app.folder / "audit.csv")
    assert (entries[-1]["comment"], entries[-2]["after"].endswith(": absent, marked absent")) == (
        "ask again",
        True,
    )
    app.survives_saving_and_undoes(demo)


def test_the_grid_filters_sorts_and_copies(demo_app):
    app, panel = demo_app, demo_app.show("Grid")
    view, grid = panel.view, panel.view.grid
    app.pick(panel.state, "Flag: clipped")
    assert (grid.targets, grid.runs) == (["Lactic acid 2TMS"], ["sample_3"])
    app.pick(panel.state, "All peaks")
    app.pick(panel.kind, "qc")
    app.pick(panel.shown, "Concentration")
    header = view.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(1) + 20, 8))
    app.settle()
    values = [grid.value(("qc_1", name)) for name in grid.targets[:-1]]
    assert values == sorted(values) == pytest.approx([10] * 24, rel=0.2)
    app.click_cell(view, 0, 1)
    app.click_cell(view, 1, 2, SHIFT)
    app.keys(QKeySequence.StandardKey.Copy, view)
    rows = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert (rows[0], len(rows), float(rows[1][1])) == (
        ["Concentration", "qc_1", "qc_2"],
        3,
        pytest.approx(values[0]),
    )


def test_the_gallery_selects_several_and_overlays_with_or_without_drift(app, panel):
    app.click_cell(app.panels["Compounds"].table, 1)
    gallery = app.show("Gallery")
    for line, modifier in ((1, Qt.KeyboardModifier.NoModifier), (2, CONTROL)):
        app.click_cell(gallery.tiles, line, modifier=modifier)
    app.keys("X", gallery)
    assert [peak.status for peak in app.project.curated.of_target("U")] == [
        "found",
        "absent",
        "absent",
    ]
    app.keys(QKeySequence.StandardKey.Undo)
    app.pick(gallery.mode, "Every target")
    assert [peak.target for peak in gallery.tiles.peaks.peaks] == list("TUVWX")
    app.pick(gallery.mode, "Overlaid")

    def apex_s():
        x, y = gallery.overlay.key["r2"].getData()
        return 60 * x[np.nanargmax(y * (x < 4.2))]

    assert apex_s() == pytest.approx(240, abs=0.3)
    app.click("Correct drift")
    assert apex_s() == pytest.approx(239, abs=0.3)


def test_the_sample_sheet_is_edited_and_letters_there_are_no_verdicts(app, panel, batch):
    table = app.show("Runs").table
    app.click_cell(table, 0)
    app.edit_cell(table, 1, "Type", "standard", CONTROL)
    app.edit_cell(table, 2, "Group", "axr")
    app.click("All columns")
    app.edit_cell(table, 2, "Dilution", "2,5")
    app.click("All columns")
    shown = [c.title for n, c in enumerate(table.columns) if not table.isColumnHidden(n)]
    assert "Dilution" in shown  # it changes a result now, so it may not hide
    assert "Amount" not in shown
    assert [(r.sample.type, r.sample.group, r.sample.dilution) for r in app.project.runs] == [
        ("standard", "", 1),
        ("standard", "", 1),
        ("sample", "axr", 2.5),
    ]
    app.keys("A", table)
    QTest.keyClick(table.indexWidget(table.currentIndex()), Qt.Key.Key_Escape)
    assert app.project.batch.manual_peaks == ()
    app.survives_saving_and_undoes(batch)


def test_the_tic_overlays_runs_and_shows_a_spectrum_or_any_ion(app, panel):
    tic = app.show("TIC")
    app.click("All runs")
    assert list(tic.plot.key) == ["r0", "r1", "r2"]
    app.click_plot(tic.plot, 4, 1e5)
    mz, heights = next(iter(tic.spectrum.key.values())).getData()
    assert (mz[1::2].tolist(), heights[1::2]) == (
        [100, 150, 200],
        pytest.approx([100, 60, 30], abs=1),
    )
    app.type_into(tic.ions, "150")
    assert tic.plot.key["m/z 150"].getData()[1].max() == pytest.approx(
        0.6e6 / 0.9 / 2.5066, rel=0.02
    )


def test_a_marker_is_corrected_by_hand(app, batch):
    markers = Marker("first", 900, 3.8, 4.2, 100), Marker("last", 1100, 5.8, 6.2, 100)
    app.load(quantify(replace(batch, markers=markers), Report()))
    app.edit_cell(app.show("Retention").table, 1, "RT (min)", "6.01")
    app.click("Find peaks", within=app.window.strip)
    assert [(t.rt_min, t.manual) for t in app.project.results.markers][1] == (6.01, True)


def test_a_shifted_method_is_updated_with_one_click(app, batch):
    app.load(
        quantify(
            replace(
                batch, targets=tuple(replace(t, rt_min=t.rt_min + 0.2) for t in batch.targets[1:])
            ),
            Report(),
        )
    )
    app.show("Peaks")
    app.will_answer("Update the times")
    app.click("Update the times", within=app.window.banners)
    assert [60 * t.rt_min for t in app.project.targets] == pytest.approx(
        [240, 360, 265, 335], abs=0.2
    )
    assert not app.window.banners.isVisible()


def test_a_calibration_point_is_excluded_by_a_click_or_opened(demo_app, demo):
    app, panel = demo_app, demo_app.show("Calibration")
    name = app.controller.target
    point = app.controller.quantities().calibrations[name].points[4]
    app.click_plot(panel.curve, point.level, point.response)
    assert "5 levels" in panel.numbers.text()
    assert app.controller.session.audit[-1].what == f"Exclude standard_5 for {name}"
    app.pick(panel.model, "quadratic")
    assert "x\u00b2" in panel.numbers.text()
    app.click("Log axes")
    app.click_plot(panel.curve, np.log10(point.level), np.log10(point.response), RIGHT)
    assert app.panels["Peak"].heading.text().startswith(f"{name} in standard_5")
    app.survives_saving_and_undoes(demo)


def test_quality_limits_are_editable_and_a_check_leads_to_its_peak(demo_app):
    app, panel = demo_app, demo_app.show("Checks")
    app.click("Rules")
    dialog = app.window.findChild(RulesDialog)
    drift = [limit.code for limit in dialog.table.rows].index("istd_drift")
    app.edit_cell(dialog.table, drift, "High", "5")
    press(dialog, "Close")
    app.click("Failed only")
    worst = next(check for check in panel.table.rows if check.key == "istd_drift")
    app.click_cell(panel.table, panel.table.rows.index(worst))
    assert (worst.kind, app.controller.run, app.controller.target) == (
        "internal standard",
        worst.where,
        worst.target,
    )
    assert set(app.show("Sequence").components.key) == {"QC", "treated", "control"}


def test_proposals_are_accepted_one_by_one_or_all_at_once(demo_app):
    app, panel = demo_app, demo_app.show("Improve method")
    before = app.project.target("Malic acid 3TMS").mz[0]
    app.click_cell(panel.table, [p.kind for p in panel.table.rows].index("quantifier"))
    app.click("Accept selected")
    assert app.project.target("Malic acid 3TMS").mz[0] != before
    app.click("Accept all")
    assert not panel.table.rows
    app.click("Export SIM table", app.folder / "revised.csv")
    assert rows_of(app.folder / "revised.csv")


def test_figures_are_exported_for_the_selection(app, panel):
    app.will_answer("OK")
    app.will_choose(app.folder / "figures")
    app.window.commands.exports.figures.trigger()
    app.settle()
    assert {path.name for path in (app.folder / "figures").glob("*.png")} == {
        "tic_r0.png",
        "eic_T_r0.png",
    }


def test_one_key_accepts_a_target_in_every_run(demo_app):
    demo_app.controller.select("Malic acid 3TMS", "sample_2")
    demo_app.keys("T", demo_app.show("Gallery"))
    assert [peak.run for peak in demo_app.project.batch.manual_peaks] == [
        peak.run
        for peak in review_queue(demo_app.project.with_batch(manual_peaks=()), None)
        if peak.target == "Malic acid 3TMS"
    ]
    assert demo_app.controller.peak.status == "review"


def test_long_run_names_lose_what_they_share():
    assert list(short_names(("cells_24h_cold_SIM_01", "cells_6h_cold_SIM_02")).values()) == [
        "24h 01",
        "6h 02",
    ]
    assert list(short_names(("a_long_name_x_1", "a_long_name_1_x")).values()) == [
        "a_long_name_x_1",
        "a_long_name_1_x",
    ]
