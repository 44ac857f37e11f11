"""Plots, tables and forms that the panels share."""
