"""The rules that tie all the periods together."""
