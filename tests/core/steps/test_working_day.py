import threading
import time
from dataclasses import replace

import pytest

from simat_gui import core
from simat_gui.cli.main import run
from simat_gui.core.formats.runs.arrivals import Arrivals
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.model.library.compound import Library
from simat_gui.core.model.project import Project
from simat_gui.core.model.runs.sample import Acquisition, Level, Sample
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.method.detecting import detect
from simat_gui.core.support.messages import InputError, Report
from tests.builders import Eluting, compound, rows_of, target, write_run, written

OTHER = ((100, 0.2), (150, 0.0), (200, 1.0))


def with_runs(folder, project=None, **runs):
    paths = [
        write_run(folder / f"{name}.cdf", peaks, seed=len(name)) for name, peaks in runs.items()
    ]
    return core.add_runs(project or Project(targets=(target(),)), paths, Report())


def test_ions_that_rise_together_are_one_peak_whatever_the_drift(tmp_path):
    runs = {
        f"r{d}": [Eluting(300 + d), Eluting(303 + d, ions=OTHER), Eluting(350 + d)]
        for d in (0, 4, 8)
    }
    library = Library(
        (
            compound("Known", {100: 20, 200: 100, 201: 9}),
            compound("Like", {100: 10, 150: 6, 200: 3}),
        )
    )
    peaks = [p for p in detect(with_runs(tmp_path, Project(library), **runs), Report()) if p.wanted]
    assert [60 * peak.rt_min for peak in peaks] == pytest.approx([304, 307, 354], abs=0.3)
    assert [peak.runs for peak in peaks] == [3, 3, 3]
    assert [ion.intensity for ion in peaks[2].target.ions] == pytest.approx([100, 60, 30], abs=1)
    assert peaks[1].target.name.startswith("m/z 200 at 5.1")  # two ions cannot name it
    assert sum(peak.target.name == "Like?" for peak in peaks) == 1


def test_detect_writes_a_list_that_quantify_reads_without_a_warning(tmp_path, capsys):
    path = str(write_run(tmp_path / "a.cdf", [Eluting()]))
    assert run(["detect", path, "--out", str(tmp_path)], None) == 0
    assert (
        run(
            ["quantify", path, "--targets", str(tmp_path / "targets.csv"), "--out", str(tmp_path)],
            None,
        )
        == 0
    )
    assert float(rows_of(tmp_path / "peaks.csv")[0]["area"]) == pytest.approx(1e6, rel=0.01)
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("path", "said"),
    [
        (
            "tms/S07.D",
            Acquisition("Sample SIM Sample 7", vial="77", injected="2025-11-27T01:02:00"),
        ),
        (
            "formats/agilent/yellow.D",
            Acquisition(dilution=1, vial="15", injected="2019-12-17T10:04:56"),
        ),
        ("plasma/1_QC.CDF", Acquisition("QC_HCC_B2_01", injected="2014-08-27T04:11:00")),
        ("formats/mzml/1ppm.mzML", Acquisition(injected="2021-01-26T07:54:29")),
    ],
)
def test_what_real_runs_say_of_themselves(reference, path, said):
    assert read_run(reference / path).acquired == said


def test_a_sequence_file_is_read_and_a_damaged_one_costs_nothing(reference, tmp_path):
    (info := tmp_path / "a.D" / "AcqData").mkdir(parents=True)
    (info.parent / "data.ms").write_bytes((reference / "tms/S01.D/data.ms").read_bytes())
    fields = {"SampleType": "Calibration", "LevelName": "L3", "Dilution": "2,5", "Vial": "9"}
    rows = "".join(f"<{tag}>{text}</{tag}>" for tag, text in fields.items())
    written(info / "sequence.xml", f"<Table><Sequence>{rows}</Sequence></Table>")
    written(info / "sample_info.xml", "<SampleInfo><Field>")
    project = core.describe_runs(core.add_runs(Project(), [info.parent], Report()), Report())
    assert project.runs[0].sample == Sample(
        "standard", "2025-11-26", order=1, dilution=2.5, level_name="L3", timed=True
    )


@pytest.mark.parametrize(
    ("name", "kind", "level"),
    [
        ("blank_1", "blank", ""), ("QC2", "qc", ""), ("cal_5", "standard", "5"), ("0412-Std05", "standard", ""),
        ("QC_low_3", "qc", "Low"), ("calf_liver", "sample", ""), ("control_1", "sample", ""),
    ],
)  # fmt: skip
def test_a_name_proposes_a_type(tmp_path, name, kind, level):
    project = with_runs(
        tmp_path, Project(levels=(Level("2"), Level("5"), Level("Low"))), **{name: []}
    )
    assert project.runs[0].sample == Sample()
    sample = core.describe_runs(project, Report()).runs[0].sample
    assert (sample.type, sample.level_name, sample.proposed) == (kind, level, kind != "sample")


def test_levels_give_concentrations_and_the_sheet_wins(tmp_path):
    project = core.describe_runs(with_runs(tmp_path, blank_1=[], b=[], c=[]), report := Report())
    levels = written(tmp_path / "l.csv", "Target,L1,L2,Unit\nAll targets,1,2,uM\nT,,7,uM\n")
    sheet = written(tmp_path / "s.csv", "File,Type,Level\nblank_1,sample,\nb,cal,l1\nc,cal,L2\n")
    report.notes.clear()
    project = core.apply_sample_sheet(core.set_levels(project, levels, report), sheet, report)
    assert [(s.type, s.level("T"), s.unit) for s in project.samples.values()] == [
        ("sample", None, ""), ("standard", 1, "uM"), ("standard", 7, "uM"),
    ]  # fmt: skip
    assert not report.notes
    with pytest.raises(InputError, match="line 2, column 'L1'"):
        core.set_levels(project, written(levels, "Target,L1\nT,much\n"), report)


def test_a_stored_curve_is_not_used_for_another_ion(demo, tmp_path):
    core.save_method(demo, tmp_path / "m.simatm")
    project = core.use_method(Project(), tmp_path / "m.simatm", Report(), stored_calibration=True)
    first, *others = project.targets
    project = project.with_method(targets=(replace(first, ions=first.ions[::-1]), *others))
    project = core.quantify(core.add_runs(project, [demo.runs[-3].path], Report()), Report())
    curves = core.result_frames(project)["calibration"]
    assert curves.message[0].startswith("The stored calibration is for m/z 174 over")
    assert curves.slope[1] > 0 and curves.stored_on[1]


def test_a_run_of_another_method_is_named(tmp_path):
    project = core.quantify(with_runs(tmp_path, a=[Eluting()]), Report())
    other = write_run(tmp_path / "other.cdf", segments=((200, 400, 0.25, (55, 77)),))
    project = core.quantify(core.add_runs(project, [other], Report()), Report())
    assert [(one.code, one.run) for one in findings(project)] == [("other_method", "other")]


def test_a_run_arrives_only_when_it_is_quiet_and_whole(tmp_path):
    whole, now, report = write_run(tmp_path / "a.cdf", [Eluting()]).read_bytes(), [0], Report()
    source, path = Arrivals(tmp_path, 5, lambda: now[0]), tmp_path / "a.cdf"

    def after(seconds):
        now[0] += seconds
        return source.poll(report)

    path.write_bytes(whole[:-100])
    assert after(0) == after(10) == after(100) == after(100) == []
    assert ["partly copied" in note.text for note in report.notes] == [True]
    path.write_bytes(whole)
    assert (after(1), after(1), after(5)) == ([], [], [path])
    source.taken(path)
    assert after(10) == []


def test_watch_measures_slowly_written_files_and_tells_of_a_bad_blank(tmp_path, capsys):
    (folder := tmp_path / "sequence").mkdir()
    areas = {"first": 0, "s1": 1e6, "dirty": 5e5}
    data = {n: write_run(tmp_path / "x", [Eluting(area=a)]).read_bytes() for n, a in areas.items()}

    def instrument():
        for name, whole in data.items():
            with (folder / f"{name}.cdf").open("wb") as file:
                for start in range(0, len(whole), step := len(whole) // 3):
                    file.write(whole[start : start + step])
                    file.flush()
                    time.sleep(0.1)  # longer than the settling time

    targets = written(tmp_path / "t.csv", "Name,RT,Quantifier,Qualifier\nT,5,100,150\n")
    sheet = written(tmp_path / "s.csv", "File,Type\nfirst,blank\ns1,sample\ndirty,blank\n")
    flags = {
        "targets": targets,
        "samples": sheet,
        "out": tmp_path,
        "settle": 0.03,
        "stop-when-idle": 3,
    }
    (writer := threading.Thread(target=instrument)).start()
    status = run(
        ["quantify", str(folder), "--watch", *(f"--{k}={v}" for k, v in flags.items())], None
    )
    writer.join()
    assert status == 0
    assert capsys.readouterr().err.count("FAILED in dirty: the blank check of T (") == 1
    found = {row["run"]: float(row["area"] or 0) for row in rows_of(tmp_path / "peaks.csv")}
    assert found == pytest.approx(areas, rel=0.01)
