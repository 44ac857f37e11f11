import mmap
import tempfile

import pytest

from simat_gui.core import Report, load_project, quantify, save_project
from simat_gui.core.support import paging


@pytest.fixture
def every_batch_is_large(monkeypatch):
    monkeypatch.setattr(paging, "WORTH_A_FILE_BYTES", 20_000)


def paged_share(project):
    peaks = project.results.peaks
    return sum(isinstance(peak.trace.signal.base, mmap.mmap) for peak in peaks) / len(peaks)


def test_paged_traces_are_the_same_traces(demo, every_batch_is_large, tmp_path):
    measured = quantify(demo.with_batch(results=None), Report())
    assert paged_share(measured) > 0.8
    assert measured.results.peaks == demo.results.peaks
    save_project(measured, tmp_path / "large.simat")
    opened = load_project(tmp_path / "large.simat")
    assert paged_share(opened) == 1
    save_project(opened, tmp_path / "large.simat")
    assert load_project(tmp_path / "large.simat").results.peaks == demo.results.peaks


def test_with_no_room_on_the_disk_they_stay_in_memory(
    demo, demo_path, every_batch_is_large, monkeypatch, tmp_path
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    for project in (quantify(demo.with_batch(results=None), Report()), load_project(demo_path)):
        assert paged_share(project) == 0
        assert project.results.peaks == demo.results.peaks
