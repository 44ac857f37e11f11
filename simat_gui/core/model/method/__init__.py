"""What says how a run is acquired, measured and judged."""
