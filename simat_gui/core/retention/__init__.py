"""Retention indices, markers and drift."""
