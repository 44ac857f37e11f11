"""The window's dialogs. They know the controller, and no command."""
