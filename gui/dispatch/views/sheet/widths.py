"""How the sheet's columns share its width, in pixels. The names come first, then the periods."""

from __future__ import annotations

from itertools import accumulate


def squeezed(widths: list[int], room: int, narrowest_names: int) -> list[int]:
    """A pixel off each figure, and the rest off the names, if that lets the totals stand whole."""
    names, *figures = widths
    left = room - sum(figures) + len(figures)
    if sum(widths) <= room or left < min(names, narrowest_names):
        return widths
    return [min(names, left), *(width - 1 for width in figures)]


def spread(widths: list[int], room: int, periods: int, widest: int) -> list[int]:
    """The periods in sight take up the spare room, so that the right edge cuts no column."""
    widths = list(widths)
    in_sight = sum(edge <= room for edge in accumulate(widths))
    spare = room - sum(widths[:in_sight])
    for least in range(widest):  # The narrowest grow first, until all are even.
        narrow = [n for n in range(1, min(in_sight, periods + 1)) if widths[n] == least]
        for column in narrow[:spare]:
            widths[column] += 1
            spare -= 1
    return widths
