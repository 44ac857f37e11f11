import numpy as np
import pytest

from simat_gui.core.model.library.spectrum_table import SpectrumTable
from tests.builders import spectrum


def test_shares_are_by_nominal_mass_and_of_each_base_peak():
    spectra = {73: 50, 147: 100}, {60: 1}, {73.0: 30, 73.4: 30, 146.8: 15}, {200: 5}
    table = SpectrumTable([spectrum(peaks) for peaks in spectra])
    shares = table.shares(np.array([0, 2, 3]), np.array([60, 73, 147, 999]))
    assert shares == pytest.approx(np.array([[0, 0, 0], [0.5, 1, 0], [1, 0.25, 0], [0, 0, 0]]))
    assert SpectrumTable([]).shares(np.zeros(0, int), np.array([73])).shape == (1, 0)
