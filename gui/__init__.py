"""The window. It holds no dispatch arithmetic."""
