from simat_gui import core
from simat_gui.core.steps.batch.curation import mark_absent
from simat_gui.core.steps.exports.keeping import name_other_projects
from tests.builders import written
from tests.core.quantitation.made_up import batch


def test_a_project_of_other_results_in_the_folder_is_named(tmp_path):
    own, other = (written(tmp_path / name, "x") for name in ("project.simat", "other.simat"))
    name_other_projects(tmp_path, own, report := core.Report())
    assert not report.notes
    name_other_projects(tmp_path, other, report)
    assert report.notes[0].text.endswith("left alone: project.simat.")


def test_a_regulated_export_names_the_decisions_without_a_reason(tmp_path):
    project = mark_absent(batch("epa-8270e"), [("s1", "A")])
    core.export_results(project, tmp_path, report := core.Report())
    assert any("reason for 1 decision by hand: A in s1" in note.text for note in report.notes)
