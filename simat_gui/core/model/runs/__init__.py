"""Injections: their scans, their traces and what the sample sheet says of them."""
