"""Which peaks of a spectrum are only the carbon or silicon isotopes of a lighter one."""

import numpy as np

from simat_gui.core.model.library.spectrum import Spectrum
from simat_gui.core.support.arrays import Ints

# Carbon-13 gives M+1 1.1 % for every 12 u, and a TMS group 8.4 % for its 73 u.
_M_PLUS_1_PER_U = 0.001


def isotope_parents(spectrum: Spectrum, masses: Ints) -> Ints:
    """For each mass, the ion whose isotope peak it is; 0 for an ion in its own right.

    A peak is M+1 if isotopes explain at least half of it, and M+2 if it is smaller than such an
    M+1. The M+2 of chlorine or bromine is larger, and so counts as an ion in its own right.
    """
    height, one_lighter, two_lighter = (spectrum.at((masses - step).clip(0)) for step in (0, 1, 2))
    explained = 2 * _M_PLUS_1_PER_U * masses
    is_m_plus_1 = height <= explained * one_lighter
    is_m_plus_2 = (one_lighter <= explained * two_lighter) & (height < one_lighter)
    return np.select([height == 0, is_m_plus_2, is_m_plus_1], [0, masses - 2, masses - 1], 0)
