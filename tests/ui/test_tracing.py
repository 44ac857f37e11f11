import pytest
from pypdf import PdfReader

from simat_gui.ui.widgets.controls import Tabs
from tests.builders import rows_of


def test_only_a_tracer_study_has_the_label_tab(demo_app):
    tabs = demo_app.show("Results").findChild(Tabs)
    assert not tabs.isTabVisible(tabs.values.index("Label"))


def test_the_tracer_demo_from_its_bars_to_its_report(app, tmp_path):
    app.menu("File", "Demos", "13C tracer study")
    assert [(f.code, f.target) for f in app.show("Compounds").findings.findings] == [
        ("false_label", "Proline")
    ]
    grid = app.show("Grid")
    app.click_cell(grid.view, 0, 1)
    app.pick(grid.shown, "Fraction M+3")
    assert grid.view.grid.value(("control_8h_1", "Lactate")) == pytest.approx(0.95, abs=0.02)
    panel = app.show("Label")
    app.pick(panel.by, "By run")
    assert len(panel.table.rows) == 18
    app.pick(panel.by, "By group")
    assert [line[0].time for line in panel.table.rows] == [0, 2, 8, 0, 2, 8]
    assert set(panel.course.key) == {"control", "treated"}
    app.will_choose(tmp_path / "label.svg")
    app.click("Save figure", within=panel)
    assert ">Enrichment (%)</text>" in (tmp_path / "label.svg").read_text(encoding="utf-8")
    assert "Simulated data." in (tmp_path / "label.svg").read_text(encoding="utf-8")
    point = next(one for one in panel.course.chart.points if one.cell[0] == "control_2h_1")
    app.click_plot(panel.course, point.x, point.y)
    assert app.panels["Peak"].isVisible() and app.controller.run == "control_2h_1"
    assert list(app.panels["Peak"].plot.key)[:3] == ["sum", "M+0 261", "M+1 262"]
    app.export(tmp_path)
    assert len(rows_of(tmp_path / "enrichment.csv")) == 18 * 6
    assert any(
        "Fractions, from M+0" in page.extract_text()
        for page in PdfReader(tmp_path / "report.pdf").pages
    )


def test_from_the_start_page_to_a_figure_of_glutamate(app, reference, tmp_path):
    cells = reference / "cells"
    runs = *sorted(cells.glob("*cold*_02.CDF")), cells / "SW620_6h_UGln_R1_PIM_SIM_02.CDF"
    app.click("Measure runs", *runs, cells / "tracing_targets.csv")
    app.show("Results")
    app.click("13C")
    compounds = app.panels["Studied compounds"].table
    app.click_cell(compounds, len(compounds.rows) - 2)
    app.click("Save figure", tmp_path / "glutamate.svg")
    figure = (tmp_path / "glutamate.svg").read_text(encoding="utf-8")
    assert all(text in figure for text in ("Glutamate", "24h cold (n = 2)", "6h UGln (n = 1)"))
    assert [run.sample.unlabelled for run in app.project.runs] == [True, True, False]
