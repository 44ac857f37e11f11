"""One module a format: bytes to model values and back, nothing else."""
