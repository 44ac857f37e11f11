"""Helpers that know no chemistry: arrays, caches, paging, messages and progress."""
