"""SIMAT GUI: design GC-MS SIM methods, then find, review and measure the peaks."""

__version__ = "0.3.0"
