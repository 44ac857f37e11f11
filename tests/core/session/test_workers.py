from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from simat_gui.core import Report, quantify
from simat_gui.core.session import workers


@pytest.fixture(scope="module")
def small(demo):
    return replace(demo, runs=demo.runs[:6], results=None, manual_peaks=())


def test_processes_and_threads_give_what_one_core_gives(small, monkeypatch):
    monkeypatch.setattr(workers, "_PEAKS_A_WORKER", 1)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    alone = quantify(small, Report()).results
    assert workers.quantify_on_all_cores(small, Report()).results.peaks == alone.peaks
    with ThreadPoolExecutor(3) as threads:
        assert quantify(small, Report(), executor=threads).results.peaks == alone.peaks
