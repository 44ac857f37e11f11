"""The ways that large inputs and outputs take, on small files."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core import InputError
from simat_gui.core.formats.runs import andi
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.formats.tables.table_writer import delimited, unguarded, write_csv
from simat_gui.core.formats.writing import all_or_nothing, write_bytes
from simat_gui.core.model.results.peak import IonPeak, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs import run as run_module
from simat_gui.core.model.runs.ion_traces import full_scan_trace
from simat_gui.core.profiling.scan_matrix import ScanMatrix
from simat_gui.core.reports.result_tables import ion_peaks_table
from tests.builders import Eluting, rows_of, scans_of, sim_scans, write_run


def test_a_run_read_in_slices_is_the_same_and_is_refused_if_cut(tmp_path, monkeypatch):
    whole = read_run(path := write_run(tmp_path / "a.cdf", [Eluting()]))
    monkeypatch.setattr(andi, "_MAPPED_FROM_BYTES", 0)
    monkeypatch.setattr(andi, "_VALUES_AT_ONCE", 700)
    assert read_run(path) == whole
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="only partly copied"):
        read_run(path)


def test_sums_and_traces_hold_across_pieces_and_empty_scans(monkeypatch):
    monkeypatch.setattr(run_module, "_POINTS_AT_ONCE", 2)
    scans = scans_of([{}, {50: 1, 60: 2}, {}, {}, {50: 4, 50.2: 1}, {60: 8}, {}])
    assert scans.tic().tolist() == [0, 3, 0, 0, 5, 8, 0]
    trace = full_scan_trace(scans, np.array([60, 50]), 61, 66)
    assert trace.signal.tolist() == [[2, 0, 0, 0, 8], [1, 0, 0, 5, 0]]


def test_very_fast_scans_are_averaged_and_keep_their_area():
    matrix = ScanMatrix(sim_scans([Eluting()], ((280, 320, 0.01, (100, 150)),), level=1.0), 2.0)
    assert matrix.interval_s == pytest.approx(0.2, abs=0.011)
    assert np.trapezoid(matrix.raw[150], matrix.time_s) == pytest.approx(0.6e6, rel=0.005)


def test_files_written_together_are_all_replaced_or_none(tmp_path):
    first, second = tmp_path / "a.csv", tmp_path / "b.csv"
    first.write_text("old")

    def write(then=lambda: None):
        with all_or_nothing():
            write_bytes(first, b"new")
            then()
            write_bytes(second, b"new")

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(interrupt)
    with pytest.raises(InputError, match=r"b\.csv: cannot be written"):
        write(second.mkdir)
    assert (first.read_text(), sorted(tmp_path.iterdir())) == ("old", [first, second])
    second.rmdir()
    write()
    assert first.read_text() == second.read_text() == "new"


@given(st.lists(st.lists(st.text('a,"\n\r=- ', max_size=4), min_size=1, max_size=3), max_size=3))
def test_any_text_survives_as_csv(rows):
    read = csv.reader(delimited(rows).splitlines(keepends=True))
    assert [list(map(unguarded, row)) for row in read] == rows


def test_true_and_one_stay_apart():
    assert delimited([[True, 1, 1.0, False, 0, None]]) == "true,1,1,false,0,\r\n"


@given(st.floats(1e-6, 1e14), st.text('a,"\n-', max_size=5))
def test_a_long_table_is_written_as_a_short_one_would_be(tmp_path_factory, area, name):
    peak = Peak(name, "null.0,", "found", 5.0, (IonPeak(100.0, area), IonPeak(73.05)), 5.12345678)
    table = ion_peaks_table(Results((peak,)))
    write_csv(path := tmp_path_factory.mktemp("table") / "a.csv", table)
    first, second = rows_of(path)
    assert (unguarded(first["run"]), first["target"], first["mz"]) == (name, "null.0,", "100")
    assert float(first["area"]) == next(iter(table.rows))[4] == float(f"{float(first['area']):.7g}")
    assert float(first["area"]) == pytest.approx(area, rel=5.1e-7)
    assert (second["mz"], second["area"], second["manual"]) == ("73.05", "", "false")
