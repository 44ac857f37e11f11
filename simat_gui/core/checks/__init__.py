"""The one engine of checks. `engine.work_out` gives the results of a batch with their letters."""
