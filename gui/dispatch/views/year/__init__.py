"""The Day view's page for a run of more than a week."""
