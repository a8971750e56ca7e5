"""The case being edited and the work being done on it. Nothing here is visible."""
