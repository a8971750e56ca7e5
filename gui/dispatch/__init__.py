"""The panels of the Dispatch workspace."""
