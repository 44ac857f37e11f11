"""All quality checks. `engine.work_out` gives a batch's results with their qualifier letters."""
