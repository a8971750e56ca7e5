"""The rules of lines and links."""
