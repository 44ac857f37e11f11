"""Accidents: a command run twice, a locked file, a killed process, a closed pipe."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from pypdf import PdfReader

from simat_gui.cli.main import run
from simat_gui.core import InputError, Project, load_project, save_project
from simat_gui.core.formats import writing
from simat_gui.core.reports import fonts, pdf
from simat_gui.core.steps.batch import curation
from tests.builders import Eluting, rows_of, write_run, written


@pytest.fixture
def quantify(tmp_path):
    write_run(tmp_path / "r.cdf", [Eluting()])
    written(tmp_path / "t.csv", "Name,RT,Quantifier\nT,5.0,100\n")
    given = ["quantify", tmp_path / "r.cdf", "--targets", tmp_path / "t.csv", "--out", tmp_path]
    return lambda *more: run(list(map(str, [*given, *more])), None)


def test_running_again_keeps_a_reviewed_project_and_no_stale_table(quantify, tmp_path, capsys):
    sheet = written(tmp_path / "s.csv", "File,Type,Concentration\nr,standard,1\n")
    assert quantify() == quantify("--samples", sheet, "--report") == 0
    assert len(list(tmp_path.glob("*.simat"))) == 1
    assert (tmp_path / "calibration_points.csv").exists() and (tmp_path / "report.pdf").exists()
    project = tmp_path / "project.simat"
    save_project(curation.mark_absent(load_project(project), [("r", "T")]), project)
    own = written(tmp_path / "markers.csv", "RI,RT\n1000,5\n")
    assert quantify() == 0
    (copy,) = set(tmp_path.glob("*.simat")) - {project}
    assert copy.name in capsys.readouterr().err
    assert load_project(copy).curated.peaks[0].edit == "marked absent"
    stale = ("conc*", "calib*", "quality*", "report.pdf", "results.xlsx", "audit*", ".*.part")
    assert not [path for pattern in stale for path in tmp_path.glob(pattern)]
    assert own.exists()


def test_settings_given_to_export_are_in_the_audit_trail(quantify, tmp_path):
    quantify()
    project = str(tmp_path / "project.simat")
    assert run(["export", project, "--weighting", "1/x2", "--out", str(tmp_path / "e")], None) == 0
    assert rows_of(tmp_path / "e" / "audit_trail.csv")[-1]["after"].endswith("weighting: 1/x2")


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_held_file_is_retried_and_else_all_stay_old(tmp_path, monkeypatch, refusals, content):
    paths = [written(tmp_path / name, "old") for name in ("areas.csv", "peaks.csv")]
    attempts, replace = iter(range(refusals, -99, -1)), Path.replace

    def held(draft, path):
        if path.name == "peaks.csv" and next(attempts) > 0:
            raise PermissionError(13, "Permission denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(writing, "_WAITS_S", (0, 0, 0))
    with suppress(InputError), writing.all_or_nothing():
        for path in (tmp_path / "first.csv", *paths):
            writing.write_bytes(path, b"new")
    assert {path.read_text() for path in tmp_path.iterdir()} == {content}


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_link_is_written_through_and_a_read_only_file_is_not_written(tmp_path):
    real, link = written(tmp_path / "real.simat", "old"), tmp_path / "link.simat"
    real.chmod(0o640)
    link.symlink_to(real)
    save_project(Project(), link)
    assert (link.is_symlink(), load_project(real), real.stat().st_mode & 0o777) == (
        True,
        Project(),
        0o640,
    )
    real.chmod(0o444)
    with pytest.raises(InputError, match="is read-only"):
        save_project(Project(), link)


def test_the_draft_of_a_killed_save_is_cleared_by_a_later_one(tmp_path, monkeypatch):
    draft, other = (written(tmp_path / name, "x") for name in (".0123456789ab.part", ".mine.part"))
    save_project(Project(), tmp_path / "a.simat")
    assert draft.exists()
    monkeypatch.setattr(writing, "_ABANDONED_S", -1)
    save_project(Project(), tmp_path / "a.simat")
    assert other.exists() and not draft.exists()


def test_workers_end_with_a_killed_parent():
    code = (
        "import os, time; from simat_gui.core.session import workers; workers._cores = lambda: 2;"
        "print(workers.Cores()._worth(2).submit(os.getpid).result(), flush=True); time.sleep(60)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        assert parent.stdout.read() == b""  # it ends when the last process that holds it does
    psutil.wait_procs([worker], timeout=1)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE


def test_a_closed_pipe_gives_no_traceback(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "simat_gui", "info", write_run(tmp_path / "r.cdf")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_names_in_any_script_are_printed(tmp_path):
    names = "\u010d\u0142\u015f\u1ec7\u2083\u03b1\u0416", "\uc694\uc18c", "\u5c3f\u7d20"
    pdf.write_pdf(tmp_path / "a.pdf", "Names", [pdf.body(name) for name in names], simulated=False)
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert all(name in text for name in names)
    drawn, families = fonts.for_a_plot(names[0] + names[2])
    assert drawn.startswith(names[0])
    assert len(families) > 1 or drawn.endswith("[U+5C3F][U+7D20]")
