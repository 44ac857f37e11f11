"""However a run's scans take turns, an ion is measured on the scans that monitored it."""

import os
import struct

import numpy as np
import pytest

from simat_gui.core import Project, Report, add_runs, quantify
from simat_gui.core.formats.runs.andi import write_andi
from simat_gui.core.formats.runs.run_files import expand_runs, read_run
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Scans
from simat_gui.core.support.messages import InputError
from tests.builders import Eluting, run_of, target, write_run, written
from tests.core.formats.test_runs import agilent_bytes, write_netcdf
from tests.core.formats.test_xml_runs import SECOND, chromatogram, mzml, mzxml, spectrum

A, B, C = (100, 150, 200), (110, 160), (120, 170, 210, 220)
PEAKS = [
    Eluting(t, ions=((ions[0], 1), (ions[1], 0.5))) for t, ions in ((280, A), (300, B), (320, C))
]
FULL = "full scan"


def scans_by(plan, jitter=0.0):
    """`plan` gives the ions of each scan from its number and time."""
    rng, rows = np.random.default_rng(0), []
    time_s = np.arange(260, 340, 0.1)
    traces = {mz: share * peak.profile(time_s) for peak in PEAKS for mz, share in peak.ions}
    for n, at_s in enumerate(time_s):
        ions = plan(n, at_s)
        ions = np.sort(rng.choice(np.arange(50, 400), 130, replace=False)) if ions == FULL else ions
        height = [traces[mz][n] if mz in traces else 0 for mz in ions]
        mz = np.array(ions) + rng.uniform(-jitter, jitter, len(ions))
        rows.append((mz, height + rng.normal(500, 20, len(ions))))
    first = np.cumsum([0, *(len(mz) for mz, _ in rows)])
    return Scans(
        time_s, first, *(np.concatenate(c).astype(np.float32) for c in zip(*rows, strict=True))
    )


def timed(n, at_s):
    events = [ions for ions, middle in ((A, 275), (B, 300), (C, 325)) if abs(at_s - middle) < 20]
    return events[n % len(events)]


LAYOUTS = {
    "three events": (lambda n, _: (A, B, C)[n % 3], 0, "sim"),
    "timed events": (timed, 0, "sim"),
    "events with jitter": (lambda n, _: (A, B, C)[n % 3], 0.1, "sim"),
    "one event with jitter": (lambda *_: (*A, *B, *C), 0.1, "sim"),
    "a beat slips": (lambda n, _: FULL if (n + (n > 400)) % 2 else (*A, *B, *C), 0, "sim+scan"),
    "SIM starts late": (lambda n, _: FULL if n % 2 or n < 101 else (*A, *B, *C), 0, "sim+scan"),
    "the scan starts late": (
        lambda n, _: FULL if n % 2 and n > 500 else (*A, *B, *C),
        0,
        "sim+scan",
    ),
    "events and a scan": (lambda n, _: (A, B, C, FULL)[n % 4], 0, "sim+scan"),
}


@pytest.mark.parametrize(("plan", "jitter", "mode"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_true_areas(tmp_path, plan, jitter, mode):
    write_andi(tmp_path / "r.cdf", scans_by(plan, jitter), "SIMULATED")
    targets = tuple(target(str(p.rt_s), p.rt_s, dict(p.ions)) for p in PEAKS)
    project = quantify(add_runs(Project(targets=targets), [tmp_path], Report()), Report())
    assert project.runs[0].mode == mode
    assert [peak.area for peak in project.results.peaks] == pytest.approx([1e6] * 3, rel=0.01)
    assert {peak.status for peak in project.results.peaks} == {"found"}


def test_an_ion_outside_its_timed_event_is_not_monitored():
    run = run_of(scans_by(timed))
    assert [segment.mz[0] for segment in run.segments] == [100, 100, 110, 110, 120]
    assert not len(IonTraces(run).trace(A, 300, 330).time_s)
    assert np.isnan(IonTraces(run).trace((110, 100), 300, 310).signal[1]).all()


def test_full_scans_of_two_ranges_in_turn_are_refused():
    with pytest.raises(InputError, match="take turns between mass ranges"):
        run_of(scans_by(lambda n, _: range(50, 180) if n % 2 else range(200, 330)))


def test_a_sparse_full_scan_is_not_taken_for_sim():
    rng = np.random.default_rng(1)

    def plan(n, at_s):
        at_peak = range(60, 150, 2) if at_s % 20 < 3 else ()
        return sorted({207, *rng.choice([73, 281, 355], rng.integers(3)).tolist(), *at_peak})

    assert run_of(scans_by(plan, jitter=0.1)).mode == "scan"


def test_mzml_scan_windows_say_what_was_monitored(tmp_path):
    limits = (
        '<cvParam accession="MS:1000501" value="{}"/><cvParam accession="MS:1000500" value="{}"/>'
    )
    windows = "".join(
        f"<scanWindow>{limits.format(mz - 0.5, mz + 0.5)}</scanWindow>" for mz in (100, 150)
    )
    spectra = [spectrum(n, SECOND, [100 + n / 50, 100.45], [5, 1]) for n in range(1, 9)]
    text = mzml(*spectra).replace("</scan>", f"{windows}</scan>")
    run = read_run(written(tmp_path / "a.mzML", text))
    assert (run.mode, run.segments[0].mz) == ("sim", (100, 150))
    assert IonTraces(run).trace((100, 150), 0, 9).signal[:, 3].tolist() == [6, 0]


def test_an_agilent_run_of_many_scans_is_read_to_its_end(tmp_path):
    data = bytearray(agilent_bytes([(n, [(131, 9, 0)]) for n in range(100)]))
    data += data[-32:] * 65_536
    struct.pack_into(">I", data, 0x116, 65_636)
    (path := tmp_path / "data.ms").write_bytes(data)
    assert len(read_run(path).sim.time_s) == 65_636
    struct.pack_into(">I", data, 0x116, 100)
    path.write_bytes(data)
    with pytest.raises(InputError, match="goes on after the 100 scans"):
        read_run(path)


def test_xml_as_converters_write_it(tmp_path):
    text = mzml('<sourceFile name="M\u00e4rz"/>', spectrum(1, SECOND, [100], [5]))
    assert read_run(written(tmp_path / "a.mzML", text, "latin-1")).signals[0].mz.tolist() == [100]
    short = read_run(written(tmp_path / "a.mzXML", mzxml())).signals[0]
    long = mzxml().replace('retentionTime="PT', 'retentionTime="P0Y0M0DT0H')
    assert read_run(written(tmp_path / "b.mzXML", long)).signals[0] == short


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("a.qgd", b"\xd0\xcf\x11\xe0", "Shimadzu.*AIA"),
        ("a.dat", b"\x01\xa1" + "Finnigan".encode("utf-16-le"), "Thermo.*mzML"),
        ("a.raw/_FUNC001.DAT", b"x", "Waters.*DataBridge"),
        ("a.sms", b"x", "Varian.*netCDF"),
        ("a.D/AcqData/MSScan.bin", b"x", "MassHunter.*Translator"),
    ],
)
def test_a_vendors_own_file_is_named_with_its_way_out(tmp_path, file, content, cause):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_bytes(content)
    for given in (tmp_path, tmp_path / file.partition("/")[0]):
        with pytest.raises(InputError, match=cause):
            add_runs(Project(), [given], Report())


def test_mrm_and_a_lone_tic_are_called_what_they_are(tmp_path):
    transition = chromatogram("SRM", [1, 2], [1, 2]).replace(
        ">", '><cvParam accession="MS:1001473"/>', 1
    )
    with pytest.raises(InputError, match="MRM"):
        read_run(written(tmp_path / "a.mzML", mzml(transition)))
    lacking = dict.fromkeys(("mass_values", "intensity_values", "scan_index"))
    with pytest.raises(InputError, match=r"only a chromatogram \(TIC\)"):
        read_run(write_netcdf(tmp_path / "a.cdf", total_intensity=[1.0, 2, 3], **lacking))


def test_a_folder_of_runs_as_windows_has_it(tmp_path, monkeypatch):
    runs = [write_run(tmp_path / f"r[{n}].cdf") for n in range(2)]
    written(tmp_path / "~$samples.xlsx", "x")
    locked, real_open = written(tmp_path / "samples.xlsx", "x"), type(tmp_path).open

    def opening(path, *more):
        if path == locked:
            raise PermissionError(13, "Permission denied")
        return real_open(path, *more)

    monkeypatch.setattr(type(tmp_path), "open", opening)
    assert expand_runs([tmp_path]) == expand_runs([tmp_path / "*.cdf"]) == runs
    with pytest.raises(InputError, match="matches no file"):
        expand_runs([tmp_path / "*.D"])


@pytest.mark.skipif(os.name == "nt", reason="a link stands in for a second spelling")
def test_a_folder_under_two_spellings_is_added_once(tmp_path):
    write_run(tmp_path / "Runs" / "a.cdf")
    (tmp_path / "other").symlink_to(tmp_path / "Runs")
    project = add_runs(Project(), [tmp_path / "Runs", tmp_path / "other"], Report())
    assert len(add_runs(project, [tmp_path / "Runs"], Report()).runs) == 1
