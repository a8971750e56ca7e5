"""The command line."""

from engine.commands.parser import COMMANDS, run

__all__ = ["COMMANDS", "run"]
