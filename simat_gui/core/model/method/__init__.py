"""The method: how a run is acquired, measured and judged."""
