"""One colour for each method, in every plot that compares them."""

from __future__ import annotations

from engine.solvers.settings import Settings
from gui.widgets.theme import theme

_METHODS = (
    Settings(solver="iia-mu"),
    Settings(solver="ia-mu"),
    Settings(solver="iia-mu", migration=False),
    Settings(solver="iia-mu", acceleration=False),
    Settings(solver="iia-mu", migration=False, exact_step=False),
    Settings(solver="iia-mu", exact_step=False),
    Settings(solver="iia-mu", acceleration=False, migration=False),
    Settings(solver="exact"),
)
"""In the order of the theme's series."""


def method_colour(label: str) -> str:
    """By the `label` of the method's settings."""
    return theme.series([method.label for method in _METHODS].index(label))
