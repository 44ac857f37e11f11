from dataclasses import replace

from PySide6.QtWidgets import QApplication

from simat_gui.core.design.method import build_method, keep_table
from simat_gui.core.model.method.target import Ion
from simat_gui.core.model.project import Project
from tests.builders import compound, project_of, target, with_settings
from tests.ui.test_design import choose


def check_of(panel, row):
    column = [c.title for c in panel.table.columns].index("Check")
    return panel.table.model().index(row, column).data()


def test_the_trial_offers_a_better_time_and_keeps_its_references(app, demo):
    first, *others = demo.targets[:4]
    late = Project(demo.library, (replace(first, rt_min=first.rt_min + 0.08), *others))
    app.load(late.with_batch(backgrounds=demo.batch.backgrounds))
    panel = app.show("Targets")
    app.click_cell(panel.table, 0)
    assert "The trial finds a peak at" in panel.summary.text()
    app.click(panel.improve.text())
    assert abs(app.project.targets[0].rt_min - first.rt_min) < 0.03
    assert check_of(panel, 0) == "\u2713 sound peak"
    choose(app, "Trial", "Keep the references")
    assert first.name in {reference.target for reference in app.project.method.references}


def test_an_impure_quantifier_is_marked(app):
    project = project_of(
        compound("own", {100: 999}, 10), compound("other", {100: 999, 90: 900}, 10)
    )
    app.load(project.with_method(targets=(replace(project.targets[0], ions=(Ion(100.0),)),)))
    panel = app.show("Targets")
    assert check_of(panel, 0) == "\u25b2 quantifier 50% pure"
    assert panel.heading.text() == "1 target, 1 to check"


def test_borders_move_only_after_both_tables_were_shown(app):
    def pair(rt_s):
        return target("A", rt_s), target("B", rt_s + 30, {110: 1})

    tight = with_settings(
        Project(targets=pair(300)), "method", margin_min=0.1, wanted_dwell_ms=100.0
    )
    app.load(keep_table(tight).with_method(targets=pair(288)))
    old = build_method(app.project).segments
    assert "moved by up to 12 s" in app.show("SIM method").notes.text()
    app.click("Move the borders")
    assert build_method(app.project).segments == old
    app.click("Move the borders", within=QApplication.activeModalWidget())
    assert build_method(app.project).segments[1].start_min < old[1].start_min - 0.15


def test_internal_standards_are_proposed(app):
    app.load(Project(targets=(target("Pyrene"), target("Pyrene-d10", 295, {110: 1}))))
    app.menu("Design", "Propose internal standards")
    app.click("Use them", within=QApplication.activeModalWidget())
    assert app.project.targets[0].internal_standard == "Pyrene-d10"
