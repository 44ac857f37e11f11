"""Argument parsing and printing. The work is done in `simat_gui.core`."""
