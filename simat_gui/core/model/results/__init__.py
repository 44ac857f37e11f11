"""What was measured in a batch, and what was worked out from it."""
