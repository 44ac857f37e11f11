import shutil
import threading
from dataclasses import replace

import pytest

from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.session.jobs import CancelledError, Job, JobQueue
from simat_gui.core.session.session import Session
from simat_gui.core.steps.batch.quantifying import quantify
from simat_gui.core.steps.inputs import library_edits, run_edits, sample_edits, target_edits
from simat_gui.core.support.messages import InputError, Report
from tests.builders import Eluting, compound, project_of, target, with_settings, write_run, written


def adding(name):
    return lambda project, *_: replace(project, targets=(*project.targets, target(name)))


def test_one_gate_gives_the_project_the_undo_step_and_an_audit_trail_that_only_grows():
    session = Session()
    session.apply("Add", adding("a"), "why")
    session.apply("Nothing", lambda project: project)
    session.apply("Move", lambda p: target_edits.replace_target(p, "a", target("a", 360)))
    session.undo()
    session.undo()
    assert (session.project, session.modified, session.redo_label) == (Project(), False, "Add")
    session.redo()
    assert [entry.what for entry in session.audit] == [
        "Add",
        "Move",
        "Undo: Move",
        "Undo: Add",
        "Redo: Add",
    ]
    assert (session.audit[0].comment, session.audit[1].before, session.audit[1].after) == (
        "why",
        "a rt_min: 5.0",
        "a rt_min: 6.0",
    )


def test_a_steps_result_is_accepted_only_for_current_inputs():
    session, seen = Session(), []

    def slow(project, report):
        seen.append(len(project.targets))
        report.warn("once")
        if len(seen) == 1:
            session.apply("Meanwhile", adding("typed"))
        return adding("computed")(project)

    report = Report()
    session.run("Slow", slow, report)
    assert (seen, [t.name for t in session.project.targets], len(report.notes)) == (
        [0, 1],
        ["typed", "computed"],
        1,
    )


def test_jobs_run_in_order_and_fail_cancel_and_supersede_cleanly():
    outcomes, gate = [], threading.Event()
    queue = JobQueue(outcomes.append)
    for job in (
        Job("wait", lambda _: gate.wait()),
        Job("old", lambda _: 1, "key"),
        Job("bad", lambda _: 1 / 0),
        Job("new", lambda _: 2, "key"),
    ):
        queue.submit(job)
    assert not queue.wait_until_idle(0)
    gate.set()
    assert queue.wait_until_idle(10)
    queue.close()
    assert [o.value if o.error is None else type(o.error) for o in outcomes] == [
        True,
        CancelledError,
        ZeroDivisionError,
        2,
    ]


def test_a_change_on_disk_is_noticed(tmp_path):
    mine, theirs = Session(), Session()
    mine.save(tmp_path / "p.simat")
    assert not mine.changed_on_disk()
    theirs.apply("Add", adding("a"))
    theirs.save(tmp_path / "p.simat")
    assert mine.changed_on_disk()


def test_one_bad_run_does_not_stop_a_batch_and_names_stay_unique(tmp_path):
    paths = [write_run(tmp_path / day / "x.cdf") for day in ("mon", "tue")]
    report = Report()
    project = run_edits.add_runs(Project(), [*paths, written(tmp_path / "bad.cdf", "no")], report)
    assert [run.name for run in project.runs] == ["mon/x", "tue/x"]
    assert [note.skipped and "bad.cdf" in note.text for note in report.notes] == [True]
    with pytest.raises(InputError, match=r"bad\.cdf"):
        run_edits.add_runs(Project(), [tmp_path / "bad.cdf"], Report())


def test_moved_runs_are_relinked_and_changed_ones_noticed(tmp_path):
    paths = [write_run(tmp_path / "old" / f"{n}.cdf", [Eluting()], seed=n) for n in range(2)]
    project = run_edits.add_runs(Project(targets=(target(),)), paths, Report())
    (tmp_path / "new" / "deep").mkdir(parents=True)
    shutil.move(paths[0], tmp_path / "new" / "deep" / "renamed.CDF")
    write_run(paths[1], seed=9)
    report = Report()
    run_edits.check_runs(project, report)
    assert [
        "not found: 0" in report.notes[0].text,
        "changed since they were added: 1" in report.notes[1].text,
    ] == [True] * 2
    report = Report()
    project = quantify(run_edits.relink_runs(project, tmp_path / "new", Report()), report)
    assert project.results.runs == ("0",)
    assert "has changed" in report.notes[0].text


def test_mismatches_between_sheet_and_runs_are_named(tmp_path):
    project = run_edits.add_runs(
        Project(), [write_run(tmp_path / f"{n}.cdf") for n in "ab"], Report()
    )
    report = Report()
    project = sample_edits.apply_sample_sheet(
        project, written(tmp_path / "s.csv", "file,type\nA.CDF,QC\nc,blank"), report
    )
    assert [run.sample.type for run in project.runs] == ["qc", "sample"]
    assert [note.text.rpartition(": ")[2] for note in report.notes] == ["c.", "b."]


def test_ions_are_chosen_among_those_that_the_runs_monitored(tmp_path):
    record = compound(
        "T", {90: 999, 95: 900, 100: 500, 150: 300, 200: 150, 210: 100, 220: 100}, 5.0
    )
    project = run_edits.add_runs(
        project_of(record), [write_run(tmp_path / "r.cdf", [Eluting()])], Report()
    )
    project = quantify(project, Report())
    assert (project.targets[0].mz, project.results.peaks[0].status) == ((100, 150, 200), "found")
    assert not results_are_stale(project)
    assert not results_are_stale(with_settings(project, "method", margin_min=0.2))
    assert results_are_stale(with_settings(project, "peaks", window_s=20.0))


def test_targets_follow_edits_of_their_record_and_outlive_it():
    old = compound("a", {50: 1}, 5.0)
    project = library_edits.replace_compound(project_of(old), old, new := replace(old, rt_min=6.0))
    assert project.targets[0].rt_min == 6
    project = library_edits.remove_compounds(project, [new])
    assert (project.library.compounds, project.targets[0].compound) == ((), new)


def test_renaming_a_target_carries_its_results_and_references(demo):
    name = "Myristic acid d27 TMS"
    project = target_edits.replace_target(demo, name, replace(demo.target(name), name="IS"))
    assert project.targets[0].internal_standard == "IS"
    assert project.results.peak("qc_1", "IS").area == demo.results.peak("qc_1", name).area
    with pytest.raises(InputError, match="unique"):
        target_edits.replace_target(project, "IS", replace(demo.targets[0]))
