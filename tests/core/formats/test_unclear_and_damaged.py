import gzip
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simat_gui.core.formats.hints import Hints, UnclearError
from simat_gui.core.formats.libraries.library_files import read_compounds
from simat_gui.core.formats.runs.acquisition_methods import read_sim_groups
from simat_gui.core.formats.runs.run_files import read_run
from simat_gui.core.formats.tables.retention_tables import read_markers, read_ri_table
from simat_gui.core.formats.tables.sample_sheets import read_samples
from simat_gui.core.formats.tables.target_lists import read_targets, write_targets
from simat_gui.core.model.method.retention import RiTable
from simat_gui.core.retention.calibration import PiecewiseLinear, listed_time
from simat_gui.core.retention.scales import scale_mismatch
from simat_gui.core.support.messages import InputError, Report
from tests.builders import target, written
from tests.core.formats.test_libraries import JCAMP, MASSBANK, MONA, TARGETSEARCH
from tests.core.formats.test_runs import agilent_bytes, write_netcdf
from tests.core.formats.test_xml_runs import APEX_LIST, MZML, chromatogram, mzml, mzxml


def test_unknown_headers_come_with_a_preview_and_can_be_mapped(tmp_path):
    path = written(tmp_path / "t.csv", "Stoff;Zeit (s);Ion\nurea;576;189\n")
    with pytest.raises(UnclearError) as raised:
        read_targets(path, [])
    assert (raised.value.kind, raised.value.preview.rows[1]) == ("targets", ["urea", "576", "189"])
    (urea,) = read_targets(path, [], Hints({"name": ["stoff"], "rt": ["2"]}))
    assert (urea.name, urea.rt_min, urea.mz) == ("urea", 9.6, (189,))


def test_two_columns_of_one_meaning_are_not_chosen_between(tmp_path):
    path = written(tmp_path / "t.csv", "Name,RT,Expected RT\na,5,6")
    with pytest.raises(UnclearError, match="'RT' and 'Expected RT'"):
        read_targets(path, [])
    assert read_targets(path, [], Hints({"rt": ["3"]}))[0].rt_min == 6


def test_a_table_with_no_header(tmp_path):
    table = read_ri_table(
        written(tmp_path / "r.csv", "800,5\n900,7"), [], Hints({"ri": ["1"], "rt": ["2"]}, 0)
    )
    assert table == RiTable((5, 7), (800, 900))


def test_seconds_or_minutes_from_the_runs_or_else_from_the_user(tmp_path):
    path, notes = written(tmp_path / "t.csv", "Name,RT\na,90\nb,150"), []
    with pytest.raises(UnclearError, match="could be minutes or seconds"):
        read_targets(path, [])
    assert read_targets(path, notes, Hints(runs_min=(1, 4)))[0].rt_min == 1.5
    assert "after the runs, which end at 4.0 min" in notes[0].text
    assert read_targets(path, [], Hints(runs_min=(10, 160)))[0].rt_min == 90
    assert read_targets(path, [], Hints(time_unit="s"))[0].rt_min == 1.5


def test_an_amdis_calibration(tmp_path):
    text = "#COLUMN_NAME=x\n1.605 600.0 100 999 C6 (Hexane, pure)\n1.955 700.0 100 999 C7\n"
    assert read_ri_table(written(tmp_path / "a.cal", text), []) == RiTable(
        (1.605, 1.955), (600, 700)
    )


@pytest.mark.parametrize(
    ("name", "first", "count"),
    [
        ("Alkanes_20210325.csv", (2.08, 1100), 30),
        ("calibration1.cal", (1.605, 600), 5),
        ("calibration2.cal", (0.865733, 800), 27),
    ],
)
def test_real_ri_tables(reference, name, first, count):
    table = read_ri_table(reference / "formats/ri" / name, [])
    assert ((table.rt_min[0], table.ri[0]), len(table.ri)) == (first, count)


def test_an_ri_scale_that_does_not_fit_is_named():
    fame, fiehn = (
        PiecewiseLinear(RiTable((4.0, 6.0), ri)) for ri in ((900.0, 1100.0), (262320.0, 323120.0))
    )
    assert scale_mismatch([target(ri=1010)], fame) == ""
    assert "on the alkane scale, and the table on the FAME scale" in scale_mismatch(
        [target(ri=1320)], fame
    )
    assert "RIs are on Fiehn's six-digit scale" in scale_mismatch([target(ri=290_000)], fame)
    assert "table is on Fiehn's six-digit scale" in scale_mismatch([target(ri=1000)], fiehn)
    assert listed_time(replace(target(ri=1000), rt_min=None), fiehn) is None


def library(path):
    return read_compounds(path, Report())


def samples(folder):
    write_targets(folder / "t.xlsx", [target()])
    sim = mzml(chromatogram("SIM SIC 60", [1, 1.1, 1.2], [1, 2, 3]))
    acqmeth = "[SIM Parameters]\nGroup 1\nGroup Start Time : 2\n(131.00,50)\nGroup 2\nGroup Start Time : 3\n(1,2)"
    texts = {
        "mzml": (read_run, MZML),
        "sim mzml": (read_run, sim),
        "mzxml": (read_run, mzxml()),
        "apexes": (read_run, APEX_LIST),
        "massbank": (library, MASSBANK),
        "jcamp": (library, JCAMP),
        "targetsearch": (library, TARGETSEARCH),
        "msp": (library, MONA),
        "targets": (
            lambda p: read_targets(p, []),
            'Name,RT,Quantifier,Qualifiers,Window (s)\n"a,b",5.5,100,150 200,8\n',
        ),
        "simat targets": (lambda p: read_targets(p, []), 'Name "a" Mass 1 2\nName b NumFrag 3\n'),
        "ri": (lambda p: read_ri_table(p, []), "RT;Carbon number\n5,5;10\n7;12\n"),
        "markers": (
            lambda p: read_markers(p, []),
            "From\tTo\tRI\tm/z\n4\t5\t800\t87\n6\t7\t900\t87\n",
        ),
        "samples": (
            lambda p: read_samples(p, ["a"], []),
            "file,type,concentration,a,order\nx.cdf,standard,1.5,2,1\n",
        ),
        "acqmeth": (lambda p: read_sim_groups(p, []), acqmeth),
    }
    return {name: (read, text.encode()) for name, (read, text) in texts.items()} | {
        "netcdf": (read_run, write_netcdf(folder / "a.cdf").read_bytes()),
        "agilent": (read_run, agilent_bytes([(500 * n, [(131, 9, 1)]) for n in range(1, 6)])),
        "gzip": (read_run, gzip.compress(MZML.encode())),
        "xlsx": (lambda p: read_targets(p, []), (folder / "t.xlsx").read_bytes()),
    }


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return samples(tmp_path_factory.mktemp("samples"))


KINDS = "mzml,sim mzml,mzxml,apexes,massbank,jcamp,targetsearch,msp,targets,"
KINDS += "simat targets,ri,markers,samples,acqmeth,netcdf,agilent,gzip,xlsx"
SPLICES = st.tuples(
    st.floats(0, 1),
    st.integers(0, 6),
    st.binary(max_size=3)
    | st.sampled_from([b"-1", b"nan", b"1e999", b"\n", b'"', b"\xff\xff\xff\x7f"]),
)


@pytest.mark.parametrize("kind", KINDS.split(","))
@given(splices=st.lists(SPLICES, max_size=3), kept=st.just(1) | st.floats(0, 1))
def test_a_cut_or_corrupted_file_gives_a_result_or_our_own_error(
    files, tmp_path, kind, splices, kept
):
    read, whole = files[kind]
    data = bytearray(whole)
    for share, length, new in splices:
        at = int(share * len(data))
        data[at : at + (len(new) if length > 3 else length)] = new
    path = tmp_path / "file"
    path.write_bytes(data[: int(kept * len(data))])
    if path.read_bytes() == whole:
        assert read(path)
    with suppress(InputError):
        read(path)
