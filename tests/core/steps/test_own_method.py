"""A laboratory's acquisition method, its runs' own names and its scans become a batch."""

import json
from dataclasses import replace

import pytest

from simat_gui import core
from simat_gui.cli.main import run
from simat_gui.core.formats.runs.acquisition_methods import read_sim_groups
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.detected import Detected, SimGroup
from simat_gui.core.model.runs.run import Segment
from simat_gui.core.model.runs.sample import Acquisition
from simat_gui.core.peaks.proposing.method_names import named_from_method
from simat_gui.core.steps.inputs.file_kinds import recognised_kind
from simat_gui.core.steps.inputs.self_description import proposed_samples
from simat_gui.core.steps.method.detecting import detect
from simat_gui.core.support.messages import InputError, Report
from tests.builders import Eluting, rows_of, write_run, written

LATER = ((100, 0.02), (150, 0.0), (200, 1.0))


def acq_ms(folder, name, labels=("", "", ""), ions=(100, 150, 200)):
    """With an ion and a group that were deleted."""
    rows = [
        f"Ion {n}={mz}.00,50\nIonL{n}={label}"
        for n, (mz, label) in enumerate(zip(ions, labels, strict=True), 1)
    ]
    text = (
        f"[General]\nSolvent Delay=2\nGroup Ions=1\nAcq Mode=1\n[Ions 1]\nGroup Name={name}\n"
        f"Start Time=0\nNumber of Ions=3\n{chr(10).join(rows)}\nIon 4=999.00,50\n"
        "[Ions 2]\nGroup Name=Old\nStart Time=5.5\nNumber of Ions=1\nIon 1=50.00,50\n"
    )
    (folder / "a.M").mkdir(exist_ok=True)
    return written(folder / "a.M" / "acq.ms", text).parent


def project_of(folder, *runs):
    paths = [write_run(folder / f"r{n:02}.cdf", peaks, seed=n) for n, peaks in enumerate(runs)]
    return core.add_runs(Project(), paths, Report())


def test_acq_ms_is_read_by_its_counts(tmp_path, capsys):
    method = acq_ms(tmp_path, "Urea")
    assert run(["info", str(method), "--json"], None) == 0
    (group,) = json.loads(capsys.readouterr().out)["segments"]
    assert (group["name"], group["start_min"], group["mz"]) == ("Urea", 2, [100, 150, 200])
    written(method / "acq.ms", (method / "acq.ms").read_text().replace("Ion 2=", "Ion 9="))
    with pytest.raises(InputError, match=r"\[Ions 1\]: 'Ion 2' is missing"):
        read_sim_groups(method, [])


@pytest.mark.parametrize(
    ("name", "labels", "wanted"),
    [
        ("Urea", ("", "", ""), [("Urea", 100)]),
        ("Urea", ("qual", "quant", "qual"), [("Urea", 150)]),
        ("Urea + Serine", ("", "", ""), [("Urea?", 100), ("Serine?", 200)]),
        ("Group 1", ("Urea Q1", "Urea Q2", "Serine"), [("Urea?", 100), ("Serine?", 200)]),
        ("1", ("", "", ""), [("m/z 100 at 5.00 min", 100), ("m/z 200 at 5.67 min", 200)]),
    ],
)
def test_groups_and_labels_name_the_peaks(tmp_path, name, labels, wanted):
    project = project_of(tmp_path, [Eluting(300), Eluting(340, ions=LATER)])
    peaks = detect(project, Report(), acquisition=acq_ms(tmp_path, name, labels))
    assert [(peak.target.name, peak.target.mz[0]) for peak in peaks if peak.wanted] == wanted


@pytest.mark.parametrize(("height", "name"), [(30, "Musk?"), (400, "Musk")])
def test_a_name_is_unsure_if_all_ions_but_one_are_near_the_noise(height, name):
    heights = ((43.0, 1000.0), (91.0, height), (77.0, height))
    peak = Detected(Target("m/z 43", 8.75, ions=(Ion(43),)), heights, 1, signal_to_noise=60)
    group = SimGroup("Musk", Segment(8.7, 9, (43, 77, 91)))
    assert named_from_method([peak], [group])[0][0].target.name == name


def test_another_methods_groups_name_nothing(tmp_path):
    other = acq_ms(tmp_path, "Urea", ions=(100, 151, 202))
    with pytest.raises(InputError, match="is not the method of these runs"):
        detect(project_of(tmp_path, [Eluting()]), Report(), acquisition=other)


def test_a_compound_of_one_run_is_found_and_a_moving_apex_is_one_compound(tmp_path):
    runs = [[Eluting(300 + 3 * (n % 2))] for n in range(16)]
    runs[2].append(Eluting(340, 5e6, ions=LATER))  # a run that an even spread passes over
    peaks = [peak for peak in detect(project_of(tmp_path, *runs), Report()) if peak.wanted]
    assert [(peak.target.mz[0], peak.tallest_in == "r02") for peak in peaks] == [
        (100, False),
        (200, True),
    ]


def test_scans_of_standards_give_targets_with_spectra_and_no_noise(reference, tmp_path):
    assert run(["detect", str(reference / "explosives/scans"), "--out", str(tmp_path)], None) == 0
    rows = rows_of(tmp_path / "detected_peaks.csv")
    heights = [float(row["height"]) for row in rows]
    assert heights == sorted(heights, reverse=True) and len(rows) < 15
    project = core.add_libraries(Project(), [tmp_path / "library.msp"], Report())
    project = core.add_targets(project, tmp_path / "targets.csv", Report())
    assert all(len(target.compound.spectrum.mz) > 6 for target in project.targets)


@pytest.mark.parametrize(
    ("title", "kind", "urea", "serine"),
    [
        ("mix 2.5 ug/ml urea", "standard", 2.5, None),
        ("Std_50ppb_rep2", "standard", 50, 50),
        ("QC 20 uM", "qc", 20, 20),
        ("water blank", "blank", None, None),
        ("cells 10uM drug", "sample", None, None),
        ("spiked sample 5 uM urea", "sample", None, None),
        ("tuning std", "sample", None, None),
        ("0_5ppm urea", "sample", None, None),
    ],
)
def test_a_runs_own_name_proposes_its_row(demo, title, kind, urea, serine):
    first, second = demo.runs[:2]
    sample = type(first.sample)()
    runs = (
        replace(first, name="a", sample=sample, acquired=Acquisition(title)),
        replace(second, name="b", sample=sample, acquired=Acquisition("other")),
    )
    project = Project(targets=(Target("Urea"), Target("Serine")), runs=runs)
    sample = proposed_samples(project, Report())["a"]
    assert (sample.type, sample.level("Urea"), sample.level("Serine")) == (kind, urea, serine)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Compound,L1 (uM),L2 (uM)\nurea,1,5", "levels"),
        ("Compound,Level,Conc\nurea,1,5", "levels"),
        ("Name,Type,Level\na,Cal,1", "samples"),
        ("Name,Type,m/z\nurea,Target,189", "targets"),
        ("Name,RT,M+0,Formula,Carbons\nurea,9,231,C9H23N2OSi2,1", "targets"),
        ("Who,When\nx,y", None),
    ],
)
def test_a_table_is_told_by_its_headers(tmp_path, text, kind):
    assert recognised_kind(written(tmp_path / "t.csv", text)) == kind
