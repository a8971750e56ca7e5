"""The zone map and the plots."""
