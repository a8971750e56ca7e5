"""The control room of a live shift, and its debrief."""
