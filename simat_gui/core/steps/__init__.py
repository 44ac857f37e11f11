"""Functions that take a project and return a changed one, in a folder for each subject."""
