"""The window. Panels show the controller's project, and change it only through the controller."""
