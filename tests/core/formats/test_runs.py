import struct

import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.formats.runs import run_files
from simat_gui.core.formats.runs.acquisition_methods import read_sim_groups
from simat_gui.core.formats.runs.run_files import expand_runs, read_run
from simat_gui.core.support.messages import InputError
from tests.builders import rows_of, run_of, scans_of, write_run, written


def write_netcdf(path, kind="NETCDF3_CLASSIC", attributes=None, **changes):
    columns = {
        "scan_acquisition_time": [60.0, 61.0, 62.0],
        "scan_index": [0, 2, 4],
        "point_count": [2, 2, 1],
        "mass_values": [50.0, 60.0, 50.0, 61.0, 70.0],
        "intensity_values": [1.0, 2.0, 3.0, 4.0, 5.0],
    } | changes
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, values in columns.items():
            if values is not None:
                file.createDimension(f"n_{name}", len(values))
                variable = file.createVariable(
                    name, "i4" if isinstance(values[0], int) else "f8", (f"n_{name}",)
                )
                variable[:] = values
                variable.setncatts((attributes or {}).get(name, {}))
    return path


def agilent_bytes(scans):
    """`scans` are (time in ms, [(m/z, mantissa, power of eight)])."""
    header = bytearray(0x300)
    header[:22] = b"\x01\x32\x00\x00\x11GC / MS Data File"
    struct.pack_into(">H", header, 0x10A, 0x300 // 2 + 1)
    struct.pack_into("<H", header, 0x142, len(scans))
    for time_ms, points in scans:
        header += struct.pack(">HI6xH4x", 14 + 2 * len(points), time_ms, len(points))
        header += b"".join(
            struct.pack(">HH", round(20 * mz), power << 14 | n) for mz, n, power in points
        ) + bytes(10)
    return bytes(header)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF4"])
def test_netcdf_of_each_kind_with_scale_and_offset(tmp_path, kind):
    scaling = {
        "intensity_values": {"scale_factor": 10.0, "add_offset": 1.0},
        "mass_values": {"scale_factor": 0.5},
    }
    scans = read_run(write_netcdf(tmp_path / "a.cdf", kind, scaling)).signals[0]
    assert scans.intensity.tolist() == [11, 21, 31, 41, 51]
    assert scans.mz.tolist() == [25, 30, 25, 30.5, 35]


@pytest.mark.parametrize(
    ("changes", "tic"),
    [
        ({"point_count": None}, [3, 7, 5]),
        ({"point_count": [1, 2, 1]}, [1, 7, 5]),
        ({"point_count": [2, 0, 1]}, [3, 0, 5]),
        ({"scan_acquisition_time": [62.0, 60.0, 61.0]}, [7, 5, 3]),
        ({"intensity_values": [0.0, -2.0, 3.0, 4.0, 5.0]}, [-2, 7, 5]),
        ({"mass_values": [60.0, 50.0, 50.0, 50.0, 70.0]}, [3, 7, 5]),
    ],
    ids=["no counts", "gaps", "empty scan", "out of order", "negative", "descending and repeated"],
)
def test_netcdf_as_vendors_write_it(tmp_path, changes, tic):
    assert read_run(write_netcdf(tmp_path / "a.cdf", **changes)).signals[0].tic().tolist() == tic


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"point_count": [2, 2, 9]}, "scan 3"),
        ({"intensity_values": [1.0, 2.0, np.nan, 4.0, 5.0]}, "scan 2"),
        ({"mass_values": None, "ordinate_values": [1.0]}, "only a chromatogram"),
        ({"scan_index": None}, "no scan_index"),
    ],
)
def test_netcdf_that_is_no_sound_run_is_refused_by_name(tmp_path, changes, cause):
    with pytest.raises(InputError, match=rf"bad\.cdf.*{cause}"):
        read_run(write_netcdf(tmp_path / "bad.cdf", **changes))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"PK\x03\x04abc", "ZIP"), (b"\x07\x00hello", "not a")]
)
def test_other_files_called_cdf_are_refused(tmp_path, content, cause):
    (tmp_path / "x.cdf").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_run(tmp_path / "x.cdf")


@given(st.floats(0, 0.999))
def test_a_half_copied_run_is_never_read(tmp_path, share):
    whole = write_run(tmp_path / "whole.cdf").read_bytes()
    (tmp_path / "half.cdf").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=r"half\.cdf"):
        read_run(tmp_path / "half.cdf")


def test_a_run_past_the_size_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(run_files, "MAX_RUN_BYTES", 100)
    with pytest.raises(InputError, match="the limit is"):
        read_run(write_run(tmp_path / "big.cdf"))


def test_an_agilent_folder_gives_both_signals(tmp_path):
    folder = tmp_path / "Pr\u00f8ve 1.D"
    folder.mkdir()
    full = [(1000 * n, [(80.05 + n, 3, 2), (50, 5, 0)]) for n in range(1, 9)]
    (folder / "DATA.MS").write_bytes(agilent_bytes(full))
    (folder / "dataSim.ms").write_bytes(
        agilent_bytes([(500 * n, [(131, 16383, 3)]) for n in range(1, 9)])
    )
    run = read_run(folder)
    assert (run.name, run.mode, run.segments[0].mz) == ("Pr\u00f8ve 1", "sim+scan", (131.0,))
    assert run.full_scan.tic()[0] == 3 * 64 + 5
    assert run.sim.intensity[0] == 8_388_096
    assert expand_runs([tmp_path]) == [folder]
    (folder / "DATA.MS").write_bytes(agilent_bytes(full)[:-15])
    with pytest.raises(InputError, match="scan 8 of 8"):
        read_run(folder)


def test_a_segment_that_only_drops_ions_is_its_own_segment():
    both, one = {50: 1, 60: 1}, {60: 1}
    run = run_of(scans_of([both] * 40 + [one] * 40 + [{60: 1, 70: 1}] * 40))
    assert [segment.mz for segment in run.segments] == [(50, 60), (60,), (60, 70)]


def test_interleaved_sim_and_scan_are_separated():
    rows = [
        row
        for n in range(30)
        for row in ({131: 5, 202: 6}, {50 + k + n / 100: 1 for k in range(9 + n % 3)})
    ]
    run = run_of(scans_of(rows))
    assert (run.mode, len(run.sim.time_s), len(run.full_scan.time_s)) == ("sim+scan", 30, 30)


def test_acqmeth_groups_in_the_older_layout(tmp_path):
    text = (
        "Run Time    20 min\nSolvent Delay : 5.90 min\n[Sim Parameters]\nGROUP 1\nGroup ID : a\nPlot 1 Ion : 74.00\n"
        "Ions/Dwell In Group ( Mass, Dwell)\n ( 87.00, 50) ( 74.10, 100)\nGROUP 2\nGroup Start Time : 7.75\n"
        " (147.00, 25)\n[MSZones]\n (1, 2)"
    )
    first, second = (
        group.segment
        for group in read_sim_groups(written(tmp_path / "acqmeth.txt", text, "utf-16"), [])
    )
    assert (first.start_min, first.end_min, first.mz, first.dwell_ms) == (
        5.9,
        7.75,
        (74.1, 87),
        (100, 50),
    )
    assert (second.end_min, second.mz) == (20, (147,))


def test_real_runs_read_to_their_known_totals(reference):
    for row in rows_of(reference / "formats/expected.csv"):
        if row["scans"] == "refuse":
            with pytest.raises(InputError, match=row["file"].rpartition("/")[2]):
                read_run(reference / row["file"])
        else:
            (scans,) = read_run(reference / row["file"]).signals
            assert len(scans.time_s) == int(row["scans"])
            assert scans.intensity.sum(dtype=float) == pytest.approx(
                float(row["total_signal"]), rel=1e-5
            )


def test_real_segments_are_recovered(reference):
    assert len(read_run(reference / "plasma/1_QC.CDF").segments) == 13
    assert {len(read_run(path).segments) for path in (reference / "cells").glob("*.CDF")} == {15}
    (group,) = (
        group.segment
        for group in read_sim_groups(reference / "formats/agilent/yellow.D/acqmeth.txt", [])
    )
    assert (group.mz, group.dwell_ms) == ((131, 202), (50, 50))
