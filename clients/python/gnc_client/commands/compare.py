"""`gncctl compare`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from gnc_client.arcs import describe_breaks
from gnc_client.commands import common
from gnc_client.ephemeris import Ephemeris
from gnc_client.formats.text import drafting
from gncd.arrays import Array, IntArray
from gncd.astro.frames import Frame
from gncd.astro.time import SECOND, format_epoch
from gncd.errors import BadInput

_AXES = "radial", "along", "cross"


def differences(a: Ephemeris, b: Ephemeris) -> tuple[IntArray, Array]:
    """A minus B in B's orbit frame, at the epochs of the sparser: the denser is interpolated."""
    a, b = a.with_velocities(), b.with_velocities()
    choices = [
        one.epochs_ns[one.covers(one.epochs_ns) & other.covers(one.epochs_ns)]
        for one, other in ((a, b), (b, a))
        if other.theory or not one.theory
    ]
    if not any(map(len, choices)):
        raise BadInput("", "the two orbits have no time in common")
    epochs_ns = np.unique(min(filter(len, choices), key=len))
    for one in (a, b):
        common.warn(*describe_breaks(one.arcs(epochs_ns[0], epochs_ns[-1]), one.time_scale))
    ours, theirs = (common.told(one.at(epochs_ns).in_frame(Frame.GCRF)).states for one in (a, b))
    radial, normal = theirs[:, :3], np.cross(theirs[:, :3], theirs[:, 3:])
    axes = np.stack([radial, np.cross(normal, radial), normal], axis=1)
    return epochs_ns, np.einsum(
        "kij,kj->ki", axes / np.linalg.norm(axes, axis=2, keepdims=True), (ours - theirs)[:, :3]
    )


def compare(
    a: Annotated[Path, typer.Argument(help="Any orbit.")],
    b: Annotated[Path, typer.Argument(help="The orbit to hold it against.")],
    plot: Annotated[Path, typer.Option(metavar="OUT.png", help="The plot to write.")] = Path(
        "compare.png"
    ),
    time_scale: common.InTimeScale = None,
    frame: common.InFrame = None,
    date_order: common.InDateOrder = None,
    satellite: common.Satellite = None,
    as_json: common.Json = False,
) -> None:
    for source in (a, b):
        common.refuse_overwriting(source, plot)
    ours, theirs = (
        common.read_input(path, time_scale, frame, satellite, date_order, strict=False)
        for path in (a, b)
    )
    epochs_ns, offsets = differences(ours, theirs)
    start = f"{format_epoch(epochs_ns[0], ours.time_scale)[:19]} {ours.time_scale}"
    _draw(
        plot, f"{a.name} minus {b.name}", start, (epochs_ns - epochs_ns[0]) / SECOND / 3600, offsets
    )
    columns = dict(zip(_AXES, offsets.T, strict=True)) | {
        "distance": np.linalg.norm(offsets, axis=1)
    }
    figures = {
        name: {"mean_m": v.mean(), "rms_m": np.sqrt((v**2).mean()), "largest_m": np.abs(v).max()}
        for name, v in columns.items()
    }
    if not as_json:
        common.print_table(
            ["", "Mean m", "RMS m", "Largest m"],
            [[name, *(f"{v:.3f}" for v in row.values())] for name, row in figures.items()],
        )
    common.conclude(
        as_json,
        {"epochs": len(epochs_ns), **figures, "plot": str(plot)},
        f"{len(epochs_ns)} epochs from {start}. Plot: {plot}",
    )


def _draw(path: Path, title: str, start: str, hours: Array, offsets: Array) -> None:
    from matplotlib.figure import Figure  # slow to import

    figure = Figure((9, 6), layout="constrained")
    for panel, name, values in zip(
        figure.subplots(3, sharex=True),
        ("Radial", "Along-track", "Cross-track"),
        offsets.T,
        strict=True,
    ):
        panel.plot(hours, values, linewidth=0.9, marker="." if len(hours) < 50 else "")
        panel.set_ylabel(f"{name} (m)")
        panel.grid(alpha=0.25)
    panel.set_xlabel(f"Hours from {start}")
    figure.suptitle(title, parse_math=False)
    with drafting(path) as draft:
        figure.savefig(
            draft, format=path.suffix[1:] if path.suffix in (".svg", ".pdf") else "png", dpi=120
        )
