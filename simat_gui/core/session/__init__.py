"""The open project: its edits, undo, the audit trail, jobs and worker processes."""
