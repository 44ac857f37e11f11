import errno
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.project_file import Document, read_project, write_project
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.project import Project
from simat_gui.core.steps.batch.signing import is_signed
from simat_gui.core.steps.method.stored_methods import load_method
from simat_gui.core.support.messages import InputError

VERSION_1 = Path(__file__).parents[2] / "data" / "simulated_format_1.simat"


def test_a_project_survives_saving_whole(demo_path, tmp_path):
    document = read_project(demo_path)
    write_project(tmp_path / "copy.simat", document)
    assert read_project(tmp_path / "copy.simat") == document
    assert not results_are_stale(document.project)


def test_format_version_1_opens_whole():
    """The file is never written again: every later version must read it as it is."""
    document = read_project(VERSION_1)
    project = document.project
    alpha, beta = project.targets
    assert [c.name for c in project.library.compounds] == ["alpha", "beta", "neighbour"]
    assert (alpha.mz, alpha.ions[1].origin, alpha.banned_mz, alpha.internal_standard) == (
        (100, 150, 200),
        "pinned",
        (73,),
        "beta",
    )
    assert beta.compound.spectrum.share(170) == 0.5
    assert (
        project.settings.peaks.window_s,
        project.method.borders_min,
        project.method.ri_table.ri,
    ) == (
        12,
        (5.4,),
        (900, 1100),
    )
    assert [(run.name, run.sample.concentration) for run in project.runs] == [
        ("s1", 1),
        ("s2", 2),
        ("s3", 4),
        ("s4", 8),
    ]
    assert project.results.peak("s2", "alpha").area == pytest.approx(2e5, rel=0.02)
    edited = project.curated.peak("s3", "alpha")
    assert (edited.manual, edited.start_min, edited.comment) == (True, 4.93, "checked")
    assert edited.trace.signal.shape[0] == 3
    assert project.batch.excluded_points == (("s4", "alpha"),)
    assert work_out(project).calibrations["alpha"].curve.slope == pytest.approx(0.2, rel=0.03)
    assert (
        len(project.method.markers),
        len(project.batch.backgrounds),
        document.audit[-1].comment,
    ) == (
        2,
        1,
        "checked",
    )
    assert not results_are_stale(project)


def test_runs_are_referred_to_relative_to_the_project(demo_path, tmp_path):
    shutil.copy(demo_path, tmp_path)
    first = read_project(tmp_path / demo_path.name).project.runs[0]
    assert Path(first.path) == tmp_path / "simulated_runs" / "blank_1.cdf"


def test_a_newer_format_is_refused_clearly(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.simat", "w") as archive:
        archive.writestr(
            "format.json", '{"format": "simat-project", "version": 99, "written_by": "7.0"}'
        )
    with pytest.raises(InputError, match=r"new\.simat.*newer SIMAT GUI 7\.0"):
        read_project(tmp_path / "new.simat")


@given(st.floats(0, 0.999), st.integers(1, 255), st.booleans())
def test_a_damaged_project_is_refused_or_read_right(tmp_path, share, change, cut):
    data = bytearray(VERSION_1.read_bytes())
    (tmp_path / "a.simat").write_bytes(data)
    whole = read_project(tmp_path / "a.simat")
    data[int(share * len(data))] ^= change
    (tmp_path / "a.simat").write_bytes(data[: int(share * len(data))] if cut else data)
    try:
        assert read_project(tmp_path / "a.simat") == whole
    except InputError as error:
        assert "a.simat" in str(error)


def test_a_kill_during_a_save_leaves_the_old_file(tmp_path):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    code = (
        "import os, sys, zipfile; from simat_gui.core import Project, save_project;"
        "zipfile.ZipFile.close = lambda self: (self.fp.flush(), os._exit(9)); save_project(Project(), sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", code, path], check=False).returncode == 9
    assert path.read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("owner", "function", "code"),
    [(os, "fsync", errno.ENOSPC), (Path, "open", errno.EROFS)],
    ids=["full disk", "read-only folder"],
)
def test_a_failed_save_says_why_and_leaves_the_old_file(
    tmp_path, monkeypatch, owner, function, code
):
    path = Path(shutil.copy(VERSION_1, tmp_path))

    def refuse(*_):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch, pytest.raises(InputError, match=os.strerror(code)):
        patch.setattr(
            owner, function, refuse
        )  # the tests may run as root, whom no permission stops
        write_project(path, Document(Project()))
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == VERSION_1.read_bytes()


def test_format_version_1_opens_whole_with_drifts_and_a_profile():
    """This file is never written again either."""
    project = read_project(VERSION_1.with_stem("simulated_format_1_profile")).project
    assert not results_are_stale(project)
    assert [drift_s for _, drift_s in project.results.drift_s] == pytest.approx([-2, 0, 3], abs=0.1)
    assert project.results.peak("s1", "B").area == pytest.approx(2e6, rel=0.02)
    assert project.results.peak("s1", "B").trace.minutes[0] < 290 / 60
    known, unknown = project.profile.hits
    assert (known.status, unknown.compound) == ("found", None)
    assert (known.rt_min, unknown.rt_min) == pytest.approx((6.1, 6.3), abs=0.005)
    assert project.profile_batch.curated.peak("scan", known.name).comment == "seen"
    assert len(project.batch.background_library.compounds) == 2


def test_format_version_1_is_saved_as_version_2_unchanged_and_goes_stale_on_an_edit(tmp_path):
    old = read_project(Path(shutil.copy(VERSION_1, tmp_path)))
    write_project(tmp_path / "new.simat", old)
    new = read_project(tmp_path / "new.simat")
    assert new == old and not new.project.method.references
    assert not results_are_stale(new.project)
    assert results_are_stale(new.project.with_method(targets=new.project.targets[:1]))


def test_format_version_2_opens_whole():
    """This file is never written again either."""
    project = read_project(VERSION_1.with_stem("simulated_format_2")).project
    assert not results_are_stale(project)
    first, *_, last = project.method.references
    assert (first.source, last.source, len(project.method.time_scale.anchors)) == (
        "picked",
        "runs",
        4,
    )
    assert first.neighbours[0].offset_s == pytest.approx(8, abs=0.2)
    assert project.targets[1].fitted_areas is False
    assert project.curated.peak("r1", "B").edit == "accepted"
    assert project.results.peak("r2", "D").area == pytest.approx(1e6, rel=0.02)


def test_format_version_3_opens_whole_and_stays_signed():
    """Nor are these. The signature holds only while the fingerprints are made as they were."""
    project = read_project(VERSION_1.with_stem("simulated_format_3")).project
    quantities = work_out(project)
    assert is_signed(project, quantities)
    assert project.batch.still_removed["ccv2"].reason == "Wrong vial"
    _, run, amount = quantities.results_of("s5")[0]
    assert (run, amount.reported(3), amount.letters) == ("s5r", "150", "H")
    method = load_method(VERSION_1.with_name("simulated_format_3.simatm"))
    assert method.calibration.curves[0].made_from == quantities.calibrations["A"].made_from
    assert [one.run for one in method.calibration.curves[0].verifications] == ["icv"]
