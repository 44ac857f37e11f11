from tests.core.studies.made_up import project_of, samples


def test_the_volcano_plot_leads_to_the_specimens_and_on_to_a_peak(demo_app):
    app, panel = demo_app, demo_app.show("Groups")
    point = next(one for one in panel.volcano.chart.points if one.cell[1] == "Urea 2TMS")
    app.click_plot(panel.volcano, point.x, point.y)
    assert panel.table.current.target == panel.values.chart.title == "Urea 2TMS"
    app.click_plot(panel.volcano, point.x, point.y)
    assert app.panels["Peak"].isVisible() and app.controller.peak.cell == point.cell


def test_another_control_turns_the_fold_change_round(app, tmp_path):
    app.load(project_of(samples("ctrl", (100, 300)), samples("drug", (700, 900))))
    panel = app.show("Groups")
    assert panel.table.rows[0].fold_change == 4
    app.pick(panel.control, "drug")
    assert (panel.compared.currentText(), panel.table.rows[0].fold_change) == ("ctrl", 0.25)
