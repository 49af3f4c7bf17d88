"""Aligned tables for the terminal."""

from collections.abc import Sequence


def printable(text: str) -> str:
    """Escapes control characters, so that a name cannot move the cursor or break a row."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def render(rows: Sequence[Sequence[str]], text_columns: int = 1) -> str:
    """The first `text_columns` columns are aligned left and the others right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
