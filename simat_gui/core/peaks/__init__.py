"""Finding, measuring and judging peaks, with the whole batch as evidence."""
