import json
import subprocess
import sys
from pathlib import Path

import pytest

from simat_gui.cli import main
from simat_gui.cli.parser import METHOD_FORMATS, build_parser
from simat_gui.cli.setting_flags import with_flags
from simat_gui.core import load_project
from simat_gui.core.model.method.settings import Settings, described
from simat_gui.core.steps.exports import design_exports
from tests.builders import Eluting, rows_of, write_run, written


@pytest.fixture
def simat(capsys):
    def run(*arguments):
        try:
            status = main.run(
                [str(argument) for argument in arguments],
                lambda *call: run.windows.append(call) or 0,
            )
        except SystemExit as stop:
            status = stop.code
        run.out, run.err = capsys.readouterr()
        return status

    run.windows = []
    return run


@pytest.fixture
def study(demo_path):
    return demo_path.parent


def test_design_writes_the_promised_tables_and_a_project(simat, study, tmp_path):
    options = (
        "--background",
        study / "simulated_full_scan.cdf",
        "--observed-rt",
        "--observed-mz",
        "--format",
        "all",
    )
    assert (
        simat(
            "design",
            "--targets",
            study / "targets.csv",
            "--library",
            study / "simulated_library.msl",
            "--ions",
            3,
            *options,
            "--out",
            tmp_path,
        )
        == 0
    )
    ions = rows_of(tmp_path / "ions.csv")
    assert list(ions[0])[:8] == "target role mz relative_intensity penalty purity rt_min ri".split()
    assert [row["role"] for row in ions] == ["quantifier", "qualifier", "qualifier"] * 25
    assert any("." in row["mz"] for row in ions)
    assert (
        list(rows_of(tmp_path / "sim_table.csv")[0])[:6]
        == "segment start_min end_min mz dwell_ms targets".split()
    )
    assert load_project(tmp_path / "project.simat").settings.ions.ion_count == 3
    assert all(
        (tmp_path / kind.file_name).exists() for kind in design_exports.METHOD_FORMATS.values()
    )
    assert {"csv", *METHOD_FORMATS} == set(design_exports.METHOD_FORMATS)


def test_an_unknown_name_is_reported_with_the_nearest_and_the_others_go_on(simat, study, tmp_path):
    targets = written(tmp_path / "t.txt", 'Name "valin 2TMS"\nName "UREA-2TMS" Mass 99 189')
    arguments = (
        "design",
        "--targets",
        targets,
        "--library",
        study / "simulated_library.msl",
        "--out",
        tmp_path,
    )
    assert simat(*arguments) == 3
    assert simat.err.count("valin 2TMS") == 1
    assert "Nearest names: Valine 2TMS" in simat.err
    assert [(row["target"], row["mz"]) for row in rows_of(tmp_path / "ions.csv")] == [
        ("UREA-2TMS", "99"),
        ("UREA-2TMS", "189"),
    ]
    simat(*arguments, "--force-optimize")
    assert rows_of(tmp_path / "ions.csv")[0]["mz"] != "99"


def test_quantify_then_export(simat, study, tmp_path):
    standard = "Myristic acid d27 TMS"
    rows = f"Pyruvic acid MOX TMS,{standard}\nUrea 2TMS,{standard}\n{standard},"
    inputs = (
        "--targets",
        written(tmp_path / "targets.csv", f"Name,Internal standard\n{rows}"),
        "--library",
        study / "simulated_library.msl",
        "--samples",
        study / "samples.csv",
    )
    assert (
        simat(
            "quantify",
            study / "simulated_runs",
            *inputs,
            "--weighting",
            "1/x2",
            "--out",
            tmp_path / "q",
        )
        == 0
    )
    peaks = rows_of(tmp_path / "q" / "peaks.csv")
    promised = "run target status rt_min expected_rt_min ri quantifier_mz area height start_min"
    promised += " end_min score flags manual"
    assert list(peaks[0])[:14] == promised.split()
    assert {row["area"] for row in peaks if row["status"] == "absent"} == {""}
    assert (
        list(rows_of(tmp_path / "q" / "concentrations.csv")[0])[:5]
        == "run target concentration unit flags".split()
    )
    calibration = rows_of(tmp_path / "q" / "calibration.csv")[0]
    assert (
        list(calibration)[:9]
        == "target model weighting slope intercept r2 lod loq levels_used".split()
    )
    assert (calibration["weighting"], calibration["levels_used"]) == ("1/x2", "6")
    figures = "--figures", "png", "--figure-runs", "2-3", "--figure-targets", "Urea 2TMS"
    assert simat("export", tmp_path / "q" / "project.simat", *figures, "--out", tmp_path / "e") == 0
    assert rows_of(tmp_path / "e" / "peaks.csv") == peaks
    assert len(list((tmp_path / "e" / "figures").glob("*.png"))) == 4
    assert (tmp_path / "e" / "report.pdf").stat().st_size > 10_000


def test_exit_statuses(simat, tmp_path):
    targets, good = (
        written(tmp_path / "t.csv", "Name,RT,Ions\nT,5,100 150"),
        write_run(tmp_path / "good.cdf", [Eluting()]),
    )
    bad, rest = (
        written(tmp_path / "bad.cdf", "x"),
        ("--targets", targets, "--out", tmp_path / "out"),
    )
    assert simat("quantify", bad, *rest) == 1
    assert simat.err.count("\n") == 1
    assert "bad.cdf" in simat.err
    assert not (tmp_path / "out").exists()
    assert (
        simat("quantify", good, *rest, "--window", "-3")
        == simat("quantify", good)
        == simat("quantfy")
        == 2
    )
    assert simat("quantify", good, bad, *rest) == 3
    assert simat("quantify", good, *rest, "--update-times") == 0
    assert simat("quantify", good, "--targets", targets, "--out", targets) == 1
    assert simat("export", targets, "--out", tmp_path) == simat("info", tmp_path / "none.cdf") == 1


def test_info(simat, study):
    assert simat("info", study / "simulated_runs/qc_1.cdf", "--json") == 0
    facts = json.loads(simat.out)
    assert (facts["kind"], facts["mode"], len(facts["segments"][0]["mz"])) == ("run", "sim", 10)
    assert simat("info", study / "simulated_markers.msl", "--json") == 0
    assert json.loads(simat.out)["compounds"][0] == {
        "name": "FAME C8",
        "rt_min": 7.8,
        "ri": 800,
        "peaks": 27,
    }
    assert simat("info", study / "simulated_full_scan.cdf") == 0
    assert "simulated full-scan run" in simat.out


def test_the_window_opens_with_no_command(simat, demo_path):
    assert (simat(), simat(demo_path), simat("demo"), simat("missing.simat")) == (0, 0, 0, 1)
    assert simat.windows == [(None, False), (demo_path, False), (None, True)]


def test_without_a_display_the_demo_is_worked_up(simat, tmp_path, monkeypatch, copied_studies):
    monkeypatch.setattr(main, "has_display", lambda: False)
    monkeypatch.chdir(tmp_path)
    assert simat("demo") == 0
    assert str(Path("demo-results", "results")) in simat.out
    assert len(rows_of(tmp_path / "demo-results/results/peaks.csv")) == 19 * 25


def test_every_setting_has_a_flag():
    parser, common = build_parser(), ["--targets", "t", "--out", "o"]
    for group in vars(Settings()).values():
        for name, about in described(group):
            value = getattr(group, name)
            new = (
                (7,)
                if isinstance(value, tuple)
                else not value
                if isinstance(value, bool)
                else about.choices[-1]
                if about.choices
                else about.high
                if name != "min_dwell_ms"
                else 7
            )
            flag = (
                [about.flag if new else about.flag.replace("--", "--no-")]
                if isinstance(value, bool)
                else [about.flag, "7" if new == (7,) else str(new)]
            )
            found = [
                parser.parse_known_args([*command, *common, *flag])[0]
                for command in (["design"], ["quantify", "r"], ["profile", "r", "--library", "l"])
            ]
            assert new in [getattr(with_flags(group, args), name) for args in found], name


def test_commands_import_no_qt(tmp_path):
    targets, run = (
        written(tmp_path / "t.csv", "Name,RT,Ions\nT,5,100 150"),
        write_run(tmp_path / "r.cdf", [Eluting()]),
    )
    code = (
        "import sys; from simat_gui.__main__ import main; status = main();"
        "sys.exit(status or any(name.startswith(('PySide', 'pyqtgraph')) for name in sys.modules))"
    )
    arguments = "quantify", run, "--targets", targets, "--report", "--out", tmp_path
    assert (
        subprocess.run(
            [sys.executable, "-c", code, *arguments], capture_output=True, check=False
        ).returncode
        == 0
    )


def test_an_unclear_table_names_the_flag_that_settles_it(simat, tmp_path):
    arguments = (
        "design",
        "--targets",
        written(tmp_path / "t.csv", "Stoff,RT,Ions\nT,150,100 150"),
        "--out",
        tmp_path,
    )
    assert simat(*arguments) == 1
    assert "--targets-map MEANING=COLUMN" in simat.err
    assert simat(*arguments, "--targets-map", "name=Stoff") == 1
    assert "--targets-map time-unit=s" in simat.err
    assert simat(*arguments, "--targets-map", "name=Stoff", "--targets-map", "time-unit=s") == 0
    assert rows_of(tmp_path / "ions.csv")[0]["rt_min"] == "2.5"
    assert simat(*arguments, "--targets-map", "encoding=rot13") == 2


def test_a_stored_method_brings_its_settings_and_findings_are_told(simat, tmp_path):
    runs = [write_run(tmp_path / f"r{n}.cdf", [Eluting(309)], seed=n) for n in range(3)]
    targets = written(tmp_path / "t.csv", "Name,RT,Quantifier\nT,5.0,100\n")
    first, second = tmp_path / "first", tmp_path / "second"
    assert simat("quantify", *runs, "--targets", targets, "--min-snr", 9, "--out", first) == 0
    (finding,) = rows_of(first / "findings.csv")
    assert (finding["code"], finding["target"], finding["run"]) == ("time_off", "T", "")
    assert finding["text"] in simat.err
    for stored in ("method.simatm", "project.simat"):
        options = "--method", first / stored, "--rt-tolerance", 5, "--out", second
        assert simat("quantify", runs[1], *options) == 0
        assert rows_of(second / "peaks.csv") == rows_of(first / "peaks.csv")[1:2]
        settings = load_project(second / "project.simat").settings.peaks
        assert (settings.min_signal_to_noise, settings.rt_tolerance_s) == (9, 5)
    assert simat("quantify", runs[1], *options, "--targets", targets) == 2
    assert simat("quantify", runs[1], *options, "--learn-again") == 0
    assert load_project(second / "project.simat").method.reference("T").runs == 1


def test_design_tries_its_table_on_a_full_scan_run(simat, study, tmp_path):
    inputs = "--targets", study / "targets.csv", "--library", study / "simulated_library.msl"
    run = "--background", study / "simulated_full_scan.cdf"
    assert simat("design", *inputs, *run, "--try", "--out", tmp_path) == 0
    assert "estimated" in simat.err
    assert sum(row["status"] == "found" for row in rows_of(tmp_path / "trial.csv")) >= 20
    assert all("pure" in row["reason"] for row in rows_of(tmp_path / "ions.csv"))
