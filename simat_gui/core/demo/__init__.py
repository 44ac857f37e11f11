"""The simulated study. Nothing here is a measurement or a reference spectrum."""
