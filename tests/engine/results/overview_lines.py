from engine.results.overview import NO_FIGURE, overview_of


def overview_lines(result):
    """A line for each warning, figure and row, such as "CO2: emitted 9,000 t, cap 9,000 t."."""
    overview = overview_of(result)
    lines = [*overview.warnings, *(f"{one.label}: {one.text}." for one in overview.figures)]
    for table in overview.tables:
        for name, *row in table.rows:
            cells = zip(table.headings[1:], row, strict=True)
            texts = [f"{heading.lower()} {cell}" for heading, cell in cells if cell != NO_FIGURE]
            lines.append(f"{name}: {', '.join(texts)}.")
    return lines
