"""Method design: ions, segments, dwell times and the method check."""
