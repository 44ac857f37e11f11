"""What differs between groups of samples, and over time."""
