"""The scenes of the manual's pictures, in a module for each of its readers."""
