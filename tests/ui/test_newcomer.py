"""What someone who has read only a tutorial runs into."""

from dataclasses import replace

import pytest

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method.designing import quantifier_purities
from simat_gui.core.support.messages import Report
from simat_gui.ui.widgets.tables import Column, Table
from tests.ui.driver import buttons_saying


def test_the_demos_files_are_saved_beside_an_earlier_copy_and_lead_to_results(app, tmp_path):
    (earlier := tmp_path / "SIMAT demos").mkdir()
    app.will_choose(tmp_path)
    app.menu("File", "Demos", "Save the demos' files")
    assert not list(earlier.iterdir())
    folder = tmp_path / "SIMAT demos (2)"

    app.click("Add targets", folder / "pah" / "targets.csv")
    app.click("Add runs", *(folder / "pah" / "simulated_runs").iterdir())
    assert app.window.strip.next_step is app.commands.find_peaks
    confirm, *_ = buttons_saying(app.window, "Confirm types")  # and the note does not cover it
    assert app.window.childAt(confirm.mapTo(app.window, confirm.rect().center())) is confirm
    app.click("Load sample sheet", folder / "pah" / "samples.csv")
    app.click("Find peaks")
    in_blanks = {
        c.target for c in work_out(app.project).checks if c.kind in ("blank", "carry-over")
    }
    assert "Naphthalene" in in_blanks
    assert "Terphenyl-d14" not in in_blanks  # the surrogate is added to the blank
    assert not buttons_saying(app.window, "Choose the tracer")

    app.load(Project())
    app.click("Add targets", folder / "tracer" / "targets.csv")
    app.click("Choose the tracer")
    dialog = app.commands.settings_dialog
    app.pick(dialog.forms["tracing"].fields["tracer"], "13C")
    assert app.project.settings.tracing.tracer == "13C"
    assert not app.window.banners.isVisible()


def test_a_background_run_does_not_hide_that_two_targets_share_an_ion(demo):
    first = replace(demo.targets[0], rt_min=demo.targets[0].rt_min + 0.3)  # where the run is empty
    compound = replace(first.compound, name="Other")
    twin = replace(first, name="Other", compound=compound)
    project = Project(targets=(first, twin)).with_batch(backgrounds=demo.batch.backgrounds)
    assert quantifier_purities(project, Report())[first.name] == pytest.approx(0.5, abs=0.01)


def test_a_column_widens_for_a_long_number(app, qtbot):
    table = Table([Column("S/N", float, 3, ",.0f"), Column("Rest", str)])
    table.setParent(app.window)
    table.set_rows([12, 123_456_789])
    table.show()
    qtbot.waitUntil(
        lambda: table.columnWidth(0) > table.fontMetrics().horizontalAdvance("123,456,789")
    )
