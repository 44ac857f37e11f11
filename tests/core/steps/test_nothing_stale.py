"""A number, a decision, a signature and a file always belong to what is there now."""

import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import pytest
from pypdf import PdfReader

from simat_gui import core
from simat_gui.cli.main import run
from simat_gui.core import InputError, Project, Report
from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.project_file import Document
from simat_gui.core.formats.rule_sets import read_rules
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.runs.sample import Level, Sample
from simat_gui.core.peaks.manual import Bounds
from simat_gui.core.session.session import Session
from simat_gui.core.steps.batch import curation, signing
from simat_gui.core.steps.batch.watching import take_in
from simat_gui.core.steps.inputs.run_edits import remove_runs
from simat_gui.core.steps.inputs.sample_edits import set_samples
from simat_gui.core.steps.inputs.target_edits import remove_targets, replace_target
from simat_gui.core.steps.method.stored_methods import method_of
from simat_gui.core.support.fingerprints import fingerprint
from simat_gui.core.support.memo import Memo
from tests.builders import Eluting, rows_of, target, with_settings, write_run, written

DATA = Path(__file__).parents[2] / "data"
OF_STANDARD = {120: 1.0, 170: 0.5}
SEGMENTS = ((280, 345, 0.5, (100, 120, 150, 170, 200)),)
# The levels of the isomers A and B.
HOLDS = {
    "cal1": (1, 1),
    "cal2": (2, 2),
    "cal5": (5, 5),
    "cal10": (10, 10),
    "s1": (3, 8),
    "s2": (6, 0),
}


def write_runs(folder):
    for seed, (name, (a, b)) in enumerate(HOLDS.items()):
        peaks = [
            Eluting(300, 1e5 * a),
            Eluting(309, 1e5 * b),
            Eluting(330, 1e6, tuple(OF_STANDARD.items())),
        ]
        write_run(folder / f"{name}.cdf", peaks, segments=SEGMENTS, seed=seed)


def unmeasured(folder):
    targets = (
        target("A", internal_standard="IS"),
        target("B", 309, internal_standard="IS"),
        target("IS", 330, OF_STANDARD),
    )
    project = core.add_runs(
        Project(targets=targets), [folder / f"{name}.cdf" for name in HOLDS], Report()
    )
    standards = {
        name: Sample("standard", concentration=a) for name, (a, _) in HOLDS.items() if "cal" in name
    }
    return set_samples(project, standards | {"s1": Sample(group="x"), "s2": Sample(group="y")})


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    write_runs(folder := tmp_path_factory.mktemp("runs"))
    return found(unmeasured(folder))


def found(project):
    return core.quantify(project, Report())


def changed(project, known_as, **changes):
    return replace_target(project, known_as, replace(project.target(known_as), **changes))


def with_other_quantifier(project, name):
    first, second, *others = project.target(name).ions
    return changed(project, name, ions=(second, first, *others))


def with_times_swapped(project):
    a, b = project.targets[:2]
    return changed(changed(project, a.name, rt_min=b.rt_min), b.name, rt_min=a.rt_min)


def statement(project):
    return signing.review_statement(project, work_out(project))


def test_a_new_field_is_covered_and_leaves_saved_fingerprints_alone():
    @dataclass
    class Old:
        a: float

    @dataclass
    class New:
        a: float
        b: int = 0

    assert fingerprint(Old(5)) == fingerprint(New(5.0)) != fingerprint(New(5, 1))


@pytest.mark.parametrize(
    ("change", "holds"),
    [
        (lambda p: with_other_quantifier(p, "IS"), False),
        (lambda p: with_other_quantifier(p, "A"), False),
        (lambda p: changed(p, "IS", spiked=40), False),
        (lambda p: with_settings(p, "quantitation", internal_standards=False), False),
        (lambda p: changed(changed(p, "IS", name="standard"), "A", rt_min=5.01), True),
    ],
)
def test_a_stored_curve_holds_only_for_the_response_that_it_was_made_of(project, change, holds):
    later = replace(project, method=method_of(project), uses_stored_calibration=True)
    amount = work_out(found(change(later))).amounts["s1", "A"]
    expected = (pytest.approx(3, rel=0.03), False) if holds else (None, True)
    assert (amount.concentration, "X" in amount.letters) == expected


@pytest.mark.parametrize(
    ("decide", "cell", "level"),
    [
        (curation.accept, ("s1", "B"), 8),
        (curation.accept, ("s2", "A"), 6),  # an absence
        (curation.mark_absent, ("s1", "B"), 8),
        (
            lambda p, cells: curation.set_bounds(p, cells[0], Bounds(4.94, 5.06), (), Report()),
            ("s1", "B"),
            8,
        ),
        (lambda p, cells: curation.toggle_point(p, cells[0]), ("cal5", "B"), 5),
    ],
)
def test_a_decision_whose_peak_has_changed_goes_back_to_the_queue(project, decide, cell, level):
    decided = decide(found(with_times_swapped(project)), [cell])
    assert not found(with_settings(decided, "peaks", window_s=14.0)).batch.outdated_decisions
    put_right = found(with_times_swapped(decided))
    quantities = work_out(put_right)
    assert quantities.amounts[cell].concentration == pytest.approx(level, rel=0.03)
    (waiting,) = quantities.to_review
    assert waiting.cell == cell and waiting.flags[0].text.startswith("This was ")
    with pytest.raises(InputError, match="1 peak"):
        core.sign(put_right, "the reviewer")
    assert not work_out(curation.accept(put_right, [cell])).to_review


def test_a_signature_lapses_when_missing_runs_come_back(tmp_path):
    write_runs(tmp_path)
    start = unmeasured(tmp_path)
    hidden = (tmp_path / "s2.cdf").rename(tmp_path / "elsewhere")
    signed = core.sign(found(start), "the reviewer")
    hidden.rename(tmp_path / "s2.cdf")
    assert statement(signed).startswith("Reviewed")
    assert statement(found(signed)).startswith("Changed since")


def test_a_signature_covers_the_control_group_and_outlasts_finding_the_same_peaks(project):
    signed = core.sign(project, "the reviewer")
    assert statement(found(signed)).startswith("Reviewed")
    assert statement(signed.with_batch(control_group="y")).startswith("Changed since")


def test_a_rename_reaches_every_field_that_names_the_target(project, tmp_path):
    own = (("IS", 7.0),)
    full = replace(project, method=method_of(project)).with_method(
        levels=(Level("L", by_target=own),)
    )
    full = full.with_batch(awaited=(("later", Sample(by_target=own, units=(("IS", "uM"),))),))
    full = curation.set_comment(curation.accept(full, [("s1", "IS")]), [("s1", "IS")], "seen")
    renamed = changed(changed(full, "B", curve_of="IS"), "IS", name="standard")
    core.save_project(renamed, tmp_path / "p.simat")
    text = zipfile.ZipFile(tmp_path / "p.simat").read("project.json").decode()
    assert text.replace('"uid":"IS"', "").count('"IS"') == 0
    assert not results_are_stale(renamed)


def test_results_that_are_out_of_date_give_no_curves_and_say_so(project, tmp_path):
    stale, report = changed(replace(project, method=method_of(project)), "A", rt_min=5.01), Report()
    assert method_of(stale, report).calibration is None and "without curves" in report.notes[0].text
    assert core.trend_frame({"old": stale}, report).out_of_date.all()
    frames = core.result_frames(stale)
    assert frames["findings"].code[0] == "out_of_date"
    assert work_out(stale).amounts["s1", "B"].letters == "X"


def test_an_export_removes_only_its_own_outdated_files(project, tmp_path):
    core.export_results(project, tmp_path, Report())
    core.export_sample_reports(project, tmp_path, Report())
    assert (tmp_path / "concentrations.csv").exists()
    touched, theirs = (
        tmp_path / "sample_reports" / "s2.pdf",
        written(tmp_path / "report.pdf", "theirs"),
    )
    touched.write_bytes(touched.read_bytes() + b"a note")
    core.export_results(
        set_samples(project, {"s1": Sample(dilution=10)}), tmp_path, report := Report()
    )
    assert list((tmp_path / "sample_reports").iterdir()) == [touched] and theirs.exists()
    assert "report.pdf, sample_reports/s2.pdf" in report.notes[0].text


def test_a_watched_file_that_is_renamed_stays_one_run(tmp_path):
    write_runs(tmp_path)
    options = {"describe": False, "learning": False}
    start = curation.accept(found(unmeasured(tmp_path)), [("s2", "A")])
    partial = (tmp_path / "s2.cdf").rename(tmp_path / "x.cdf.part")
    assert take_in(start, [partial], Report(), **options) is start
    after = take_in(start, [partial.rename(tmp_path / "x.cdf")], Report(), **options)
    assert after.results.runs[-2:] == ("s1", "x") and after.curated.peak("x", "A").manual


def test_a_renamed_file_gives_its_row_of_the_sheet_back(tmp_path):
    write_runs(tmp_path)
    options, spare = {"describe": False, "learning": False}, (tmp_path / "s2.cdf").read_bytes()
    start = found(remove_runs(unmeasured(tmp_path), {"s2"}))
    start = set_samples(start, {"s1": Sample("ccv", concentration=3)}).with_batch(
        awaited=(("s9", Sample(dilution=2)),)
    )
    after = take_in(start, [(tmp_path / "s1.cdf").rename(tmp_path / "s9.cdf")], Report(), **options)
    (tmp_path / "s1.cdf").write_bytes(spare)
    after = take_in(after, [tmp_path / "s1.cdf"], Report(), **options)
    assert (after.samples["s9"], after.samples["s1"].type) == (Sample(dilution=2), "ccv")


def test_a_rewritten_raw_file_leaves_its_results_in_doubt(tmp_path):
    write_runs(tmp_path)
    signed = core.sign(found(unmeasured(tmp_path)), "the reviewer")
    (tmp_path / "s1.cdf").write_bytes((tmp_path / "s2.cdf").read_bytes())
    again = found(signed)
    assert work_out(again).amounts["s1", "A"].letters == "X" and statement(again).startswith(
        "Changed"
    )


def test_an_internal_standard_is_missed_until_it_is_back_and_a_list_can_correct_it(
    project, tmp_path
):
    without = found(remove_targets(project, {"IS"}))
    assert (
        work_out(without).amounts["s1", "A"].concentration,
        work_out(without).amounts["s1", "A"].letters,
    ) == (None, "X")
    row = "Name,RT,Quantifier,Qualifier,Spiked\nIS,5.5,120,170,{}\n"
    back = found(core.add_targets(without, written(tmp_path / "t.csv", row.format(20)), Report()))
    assert work_out(back).amounts["s1", "A"].concentration == pytest.approx(3, rel=0.03)
    corrected = core.add_targets(
        back, written(tmp_path / "t.csv", row.format(40)), report := Report()
    )
    assert corrected.target("IS").spiked == 40 and "spiked 40" in report.notes[-1].text


def test_a_watch_ends_beside_an_apex_list_and_fails_if_it_cannot_write(tmp_path, capsys):
    (folder := tmp_path / "sequence").mkdir()
    write_run(folder / "r.cdf", [Eluting()])
    written(
        folder / "RI_r.txt",
        "RETENTION_TIME\tSPECTRUM\tRETENTION_TIME_INDEX\n300\t100:5 150:3\t250000\n",
    )
    targets = written(tmp_path / "t.csv", "Name,RT,Quantifier\nT,5,100\n")
    flags = (
        f"--targets={targets}",
        f"--out={tmp_path / 'out'}",
        "--settle=0.01",
        "--stop-when-idle=0.1",
    )
    assert run(["quantify", str(folder), "--watch", *flags], None) == 3
    assert (
        "apex list" in capsys.readouterr().err and len(rows_of(tmp_path / "out" / "peaks.csv")) == 1
    )
    (tmp_path / "out" / "peaks.csv").chmod(0o444)
    assert run(["quantify", str(folder), "--watch", *flags], None) == 1
    (tmp_path / "out" / "peaks.csv").chmod(0o644)


def test_strict_ends_with_4_only_if_a_result_has_a_failed_check(project, tmp_path):
    def status(project):
        core.save_project(project, tmp_path / "p.simat")
        return run(
            ["export", str(tmp_path / "p.simat"), "--strict", "--out", str(tmp_path / "out")], None
        )

    assert status(project) == 0
    assert status(set_samples(project, {"s2": Sample("qc", concentration=3)})) == 4


def test_files_past_any_real_use_are_refused(project, tmp_path):
    with zipfile.ZipFile(tmp_path / "big.simat", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.json", bytes(40 << 20))
    with pytest.raises(InputError, match=r"big\.simat: unpacks to 40 MB"):
        core.load_project(tmp_path / "big.simat")
    core.save_project(changed(project, "A", labelled_atoms=10**9), tmp_path / "p.simat")
    with pytest.raises(InputError, match=r"target 'A'.*labelled atoms"):
        core.load_project(tmp_path / "p.simat")
    with pytest.raises(InputError, match="line 2: a key has over"):
        read_rules(written(tmp_path / "r.toml", "[limits]\n" + "a." * 30_000 + "a = 1"), [])


def test_a_very_long_name_fits_the_reports(project, tmp_path):
    long = changed(changed(project, "A", name="x" * 3000), "B", name="long name " * 300)
    core.export_report(long, tmp_path, Report())
    core.export_sample_reports(long, tmp_path, Report())
    assert "xxx" in PdfReader(tmp_path / "sample_reports" / "s1.pdf").pages[0].extract_text()


def test_a_signature_of_format_2_is_kept_and_says_what_it_does_not_cover(tmp_path):
    """These files are never written again."""
    old = core.load_project(DATA / "simulated_format_2_signed.simat")
    core.save_project(old, tmp_path / "p.simat")
    for opened in (old, core.load_project(tmp_path / "p.simat")):
        assert statement(opened).startswith("Reviewed by the reviewer on 20")
        assert "under version 0.2.0" in statement(opened)
        assert statement(opened).endswith("adds or corrects: A in weak (letter I).")
    assert statement(set_samples(old, {"s1": Sample(dilution=2)})).startswith("Changed since")


def test_a_method_of_format_2_keeps_its_references_and_curves(tmp_path):
    peaks = [Eluting(300, 3e5), Eluting(315, 1e6, tuple(OF_STANDARD.items()))]
    later = core.use_method(Project(), DATA / "simulated_format_2.simatm", Report(), True)
    later = found(
        core.add_runs(later, [write_run(tmp_path / "s.cdf", peaks, segments=SEGMENTS)], Report())
    )
    assert later.method.reference("A").source == "standards"
    amount = work_out(later).amounts["s", "A"]
    assert (amount.concentration, amount.unit) == (pytest.approx(3, rel=0.03), "uM")


def reported(project, memo=None):
    quantities = work_out(project, memo=memo)
    return {
        cell: (amount.concentration, amount.letters) for cell, amount in quantities.amounts.items()
    }


def afresh(project):
    """A new project with the same method, runs and sheet, and then the decisions that still hold."""
    fresh = found(
        Project(
            method=project.method, runs=project.runs, excluded_points=project.batch.excluded_points
        )
    )
    for edit in project.batch.manual_peaks:
        if edit.edit == "re-integrated":
            bounds = Bounds(edit.start_min, edit.end_min, *edit.ions[0].baseline)
            fresh = curation.set_bounds(fresh, edit.cell, bounds, (), Report())
        else:
            fresh = (curation.accept if edit.edit == "accepted" else curation.mark_absent)(
                fresh, [edit.cell]
            )
    return fresh


def random_edit(random, project):
    """An edit, and a text that the trail must then show for the new value."""
    name, number = random.choice(project.targets[:2]).name, random.randint(2, 99)
    cell = random.choice(list(project.samples)), name
    peak = project.curated.peak(*cell)
    around = Bounds(peak.expected_rt_min - 0.05, peak.expected_rt_min + 0.05)
    return random.choice([
        (lambda p: curation.accept(p, [cell]), "accepted"),
        (lambda p: curation.mark_absent(p, [cell]), "absent"),
        (lambda p: curation.set_bounds(p, cell, around, (), Report()) if peak.area else p, "re-integrated"),
        (lambda p: curation.reset(p, [cell]), ""),
        (lambda p: curation.toggle_point(p, ("cal2", name)), "excluded_points"),
        (lambda p: changed(p, name, name=f"{name}{number}"), f"{name}{number}"),
        (lambda p: changed(p, name, reporting_limit=number / 10), str(number / 10)),
        (lambda p: with_other_quantifier(p, random.choice([name, "IS"])), "ions"),
        (with_times_swapped, "rt_min"),
        (lambda p: set_samples(p, {"s1": Sample(dilution=number)}), f"dilution: {number}"),
        (lambda p: with_settings(p, "quantitation", weighting=random.choice(["1", "1/x2"])), "weighting"),
        (lambda p: with_settings(p, "peaks", window_s=12 + number / 50), "window_s"),
    ])  # fmt: skip


@pytest.mark.parametrize("seed", range(4))
def test_any_series_of_edits_gives_what_a_fresh_project_gives(project, tmp_path, seed):
    random, session, memo, signed = Random(seed), Session(), Memo(), {}
    session.reset(Document(project))
    for _ in range(25):
        step, entries = (
            random.choice(["edit"] * 4 + ["find"] * 3 + ["undo", "reopen", "sign"]),
            len(session.audit),
        )
        if step == "edit":
            edit, told = random_edit(random, session.project)
            session.apply("Edit", edit)
            assert all(told in entry.after for entry in session.audit[entries:] if entry.after)
        elif step == "find" and results_are_stale(session.project):
            session.apply("Find peaks", found)
        elif step == "undo":
            session.undo()
        elif step == "reopen":
            session.save(tmp_path / "p.simat")
            session.open(tmp_path / "p.simat")
        elif step == "sign" and not signing.why_not_ready(
            session.project, work_out(session.project)
        ):
            session.apply("Sign", lambda p: core.sign(p, "the reviewer"))
            signed[session.project.batch.signature] = reported(session.project)
        now = session.project
        cells = reported(now, memo)
        assert cells == reported(now)
        if signing.is_signed(now, work_out(now)):
            assert cells == signed[now.batch.signature]
        if results_are_stale(now):
            assert all(
                "X" in cells[run, one.name][1] for run in ("s1", "s2") for one in now.targets[:2]
            )
        elif step in ("find", "undo"):
            fresh = reported(afresh(now))
            assert {c: x for c, (x, _) in cells.items()} == pytest.approx(
                {c: x for c, (x, _) in fresh.items()}
            )
