"""Builds the self-contained program: `python3 start.py bundle`."""
