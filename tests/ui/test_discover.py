import pytest

from tests.builders import rows_of


def row_of(panel, text):
    return next(n for n, hit in enumerate(panel.table.rows) if text in hit.name)


def test_from_the_tissue_run_to_a_sim_table(app, reference, tmp_path):
    hits = app.show("Hits")
    app.click("Add library", reference / "tissue/PNNLMetV20191015.MSL", within=hits)
    app.click("Add runs", reference / "tissue/3hr_10cGy_10r.D", within=hits)
    app.click("Profile runs", within=hits)
    for name in ("uracil", "palmitic acid"):
        app.click_cell(hits.table, row_of(hits, name))
        assert name in app.panels["Spectrum"].heading.text()
        app.click("Add to targets")
    assert [target.rt_min for target in app.project.targets] == pytest.approx(
        [10.89, 18.90], abs=0.01
    )
    app.click("Use as background")
    assert any(c.name.startswith("Unknown") for c in app.project.batch.background_library.compounds)
    app.click("Optimise ions")
    app.click("Export SIM table", tmp_path / "sim.csv")
    rows = [row for row in rows_of(tmp_path / "sim.csv") if "uracil" in row["targets"]]
    assert 241 in {round(float(row["mz"])) for row in rows}


def test_scans_without_a_library_list_their_tallest_peak_first(app, reference):
    hits = app.show("Hits")
    app.click("Add runs", reference / "explosives/scans/03.D", within=hits)
    app.click("Profile runs", within=hits)
    app.click_cell(hits.table, 0)
    app.click("Add to targets")
    assert app.project.targets[0].rt_min == pytest.approx(7.69, abs=0.01)


def test_hits_are_curated_with_the_review_keys_and_apart_from_the_batch(demo_app, tmp_path):
    app, hits = demo_app, demo_app.show("Hits")
    app.click("Profile runs", within=hits)
    first, second = hits.table.rows[:2]
    app.click_plot(app.panels["Profile TIC"].plot, second.rt_min, 0)
    assert hits.table.current.name == second.name
    deviations = app.show("Deviation").of_all
    point = next(one for one in deviations.chart.points if one.cell[1] == first.name)
    app.click_plot(deviations, point.x, point.y)
    assert hits.table.current.name == first.name
    app.click("Save figure", tmp_path / "deviation.svg")
    figure = (tmp_path / "deviation.svg").read_text(encoding="utf-8")
    assert "All hits" in figure and "out of date" not in figure
    assert first.name in app.show("Traces").heading.text()
    app.keys("X", app.show("Profile grid"))
    assert not app.project.batch.manual_peaks
    app.show("Hits")
    app.click("Export profile", tmp_path)
    assert {row["compound"]: row["status"] for row in rows_of(tmp_path / "profile.csv")}[
        first.name
    ] == "absent"
    app.keys("Ctrl+Z")
    assert hits.table.rows[0] == first


def test_the_papers_classes_train_with_one_click_and_are_kept(
    app, open_window, reference, tmp_path
):
    app.window.commands.inputs.drop([reference / "massbank/osaka"])
    app.settle()
    classes = app.show("Classes")
    app.click("Train on the library")
    assert [line[0] for line in classes.classes.rows] == [
        "amine",
        "fatty acid",
        "organic acid",
        "sugar",
        "sugar phosphate",
    ]
    trained = classes.classes.rows
    app.click("Save the model", tmp_path / "model.json")
    later = open_window()
    opened = later.show("Classes")
    later.click("Open a model", tmp_path / "model.json")
    assert opened.classes.rows == trained
