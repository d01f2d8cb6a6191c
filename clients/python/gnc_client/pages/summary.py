"""A page of sentences, tables and plots, as the ground commands write it."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from gnc_client.pages.style import data_address, write_page

Table = tuple[Sequence[str], Sequence[Sequence[str]]]  # titles and rows
Plot = tuple[str, str, Figure]  # with its title and caption


def write_summary(
    path: Path,
    heading: str,
    sentences: Sequence[str],
    notes: Sequence[str],
    tables: Sequence[tuple[str, Table]],
    plots: Sequence[Plot],
    appendices: Sequence[tuple[str, Table]] = (),
) -> None:
    """A table may have a heading. One with no rows is left out."""
    images = [(title, caption, data_address(figure)) for title, caption, figure in plots]
    parts = {"tables": tables, "plots": images, "appendices": appendices}
    write_page(
        "gnc_client.pages",
        "summary.jinja",
        path,
        heading=heading,
        sentences=sentences,
        notes=notes,
        **parts,
    )
