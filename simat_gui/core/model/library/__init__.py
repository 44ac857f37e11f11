"""Spectra, compounds and libraries."""
