"""What the window and the command line do to a project: steps, edits, undo and jobs."""
