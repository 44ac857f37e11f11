import base64
import gzip
import zlib

import numpy as np
import pytest

from simat_gui.core.formats.runs.run_files import expand_runs, read_run
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.support.messages import InputError
from tests.builders import written

SECOND, MINUTE = 'unitAccession="UO:0000010"', 'unitName="minute"'
APEX_LIST = (
    "RETENTION_TIME\tSPECTRUM\tRETENTION_TIME_INDEX\n200.5\t85:10 90:5\t2100.5\n201\t87:3\t2105\n"
)


def array(kind, values, dtype="<f8", packed=False, unit=""):
    data = np.array(values, dtype).tobytes()
    types = {"<f8": "MS:1000523", "<f4": "MS:1000521", "<i4": "MS:1000519"}
    return (
        f'<binaryDataArray><cvParam accession="{types[dtype]}"/><cvParam accession="{kind}" {unit}/>'
        + '<referenceableParamGroupRef ref="packed"/>' * packed
        + f"<binary>{base64.b64encode(zlib.compress(data) if packed else data).decode()}</binary></binaryDataArray>"
    )


def spectrum(time, unit, mz, intensity, level=1, length=None):
    return (
        f'<spectrum id="t={time}" defaultArrayLength="{len(mz) if length is None else length}">'
        f'<cvParam accession="MS:1000511" value="{level}"/>'
        f'<scan><cvParam accession="MS:1000016" value="{time}" {unit}/></scan>'
        f"{array('MS:1000514', mz)}{array('MS:1000515', intensity, '<f4', True)}</spectrum>"
    )


def chromatogram(name, minutes, intensity):
    arrays = array("MS:1000595", minutes, unit=MINUTE) + array("MS:1000515", intensity, "<i4")
    return f'<chromatogram id="{name}" defaultArrayLength="{len(minutes)}">{arrays}</chromatogram>'


def mzml(*parts):
    group = '<referenceableParamGroup id="packed"><cvParam accession="MS:1000574"/></referenceableParamGroup>'
    return f'<?xml version="1.0"?><mzML xmlns="http://psi.hupo.org/ms/mzml">{group}<run>{"".join(parts)}</run></mzML>'


def mzxml():
    def scan(time, pairs, level=1):
        data = base64.b64encode(np.array(pairs, ">f4").tobytes()).decode()
        count = f'peaksCount="{len(pairs) // 2}"'
        return f'<scan num="1" msLevel="{level}" {count} retentionTime="{time}"><peaks precision="32">{data}</peaks>'

    nested = scan("PT1M30S", [50, 1, 60, 2]) + scan("PT91S", [40, 9], 2) + "</scan></scan>"
    return f"<mzXML><msRun>{nested}{scan('PT92.5S', [70, 4])}</scan></msRun></mzXML>"


MZML = mzml(
    spectrum(2, MINUTE, [90, 50], [1, 2]),
    spectrum(60, SECOND, [55], [7]),
    spectrum(61, SECOND, [], []),
    spectrum(62, SECOND, [30], [99], level=2),
)


@pytest.mark.parametrize("name", ["A b\u00e9.MZML", "A b\u00e9.mzML.gz", "A b\u00e9.cdf"])
def test_mzml_by_content_with_mixed_units_out_of_order_and_gzipped(tmp_path, name):
    (tmp_path / name).write_bytes(
        gzip.compress(MZML.encode()) if name.endswith("gz") else MZML.encode()
    )
    run = read_run(*expand_runs([tmp_path]))
    assert run.name == "A b\u00e9"
    assert (run.full_scan.time_s.tolist(), run.full_scan.tic().tolist()) == (
        [60, 61, 120],
        [7, 0, 3],
    )


def test_sim_stored_only_as_chromatograms(tmp_path):
    first = 1 + np.arange(20) / 200
    traces = (
        chromatogram("TIC", first, [99] * 20),
        chromatogram("SIM SIC 60", first, range(20)),
        chromatogram("SIM SIC 73.1", first[10:] + 0.001, [5] * 10),
    )
    run = read_run(written(tmp_path / "a.mzML", mzml(*traces)))
    assert [segment.mz for segment in run.segments] == [(60,), (60, 73.1)]
    signal = IonTraces(run).trace([60, 73], 0, 999).signal
    assert signal[0].tolist() == list(range(20))
    assert np.nan_to_num(signal[1], nan=-1).tolist() == [-1] * 10 + [5] * 10


def test_mzxml_with_nested_scans(tmp_path):
    scans = read_run(written(tmp_path / "a.mzXML", mzxml())).full_scan
    assert (scans.time_s.tolist(), scans.mz.tolist(), scans.intensity.tolist()) == (
        [90, 92.5],
        [50, 60, 70],
        [1, 2, 4],
    )


def test_an_apex_list(tmp_path):
    run = read_run(written(tmp_path / "RI_a.txt", APEX_LIST))
    assert (run.mode, run.full_scan.tic().tolist(), run.apex_ri.signal[0].tolist()) == (
        "apexes",
        [15, 3],
        [2100.5, 2105],
    )
    with pytest.raises(InputError, match="line 3"):
        read_run(written(tmp_path / "RI_a.txt", APEX_LIST[:-8]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MZML[:-40], "line 1: is damaged or only partly copied"),
        (mzml(chromatogram("TIC", [1], [1])), "only chromatograms"),
        (mzml(spectrum(1, "", [50], [1])), "spectrum 't=1': its time is in neither"),
        (mzml(spectrum(1, SECOND, [50], [1], length=10**9)), "the limit is 10,000,000"),
        (mzml(spectrum(1, SECOND, [50], [0] * 100_000)), "does not hold the 1 values"),
        ('<!DOCTYPE mzML [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><mzML>&b;</mzML>', "entities"),
        ("NAME: x\n(41 1)", "is a spectral library"),
    ],
    ids=["cut", "TIC only", "no unit", "huge array", "array bomb", "entities", "library"],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"a\.mzML.*{message}"):
        read_run(written(tmp_path / "a.mzML", text))


def test_a_gzip_bomb_is_refused(tmp_path):
    (tmp_path / "a.mzML.gz").write_bytes(gzip.compress(b"<mzML>" + b" " * (40 << 20)))
    with pytest.raises(InputError, match="unpacks to over 16 MB"):
        read_run(tmp_path / "a.mzML.gz")


def test_the_other_real_runs(reference):
    thermo = read_run(reference / "formats/mzml/1ppm.mzML")
    assert (len(thermo.sim.time_s), [s.mz[0] for s in thermo.segments]) == (
        2201,
        [60, 74, 73, 60, 74, 60],
    )
    assert read_run(reference / "formats/mzml/20200608_all_ROIs.mzXML").full_scan.time_s[
        [0, -1]
    ].tolist() == [401.285, 1316.58]
    assert read_run(reference / "formats/agilent/yellow.D").mode == "sim+scan"
    assert len(expand_runs([reference / "ecoli"])) == 15
