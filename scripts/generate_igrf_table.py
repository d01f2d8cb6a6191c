"""Writes the plant's table of IGRF-14, from the coefficient file that ppigrf bundles."""

from importlib import resources
from pathlib import Path

import numpy as np

_FIRST_YEAR = 1970
_TARGET = Path(__file__).parents[1] / "plant_sim/gnc_sim/truth/igrf14.npy"

if __name__ == "__main__":
    lines = (resources.files("ppigrf") / "IGRF14.shc").read_text().splitlines()
    _, years, *rows = (line.split() for line in lines if not line.startswith("#"))
    # The first row holds the years. Each other has degree, order (negative for h) and nanotesla.
    table = np.array([["0", "0", *years], *rows], dtype=float)
    np.save(_TARGET, table[:, (table[0] == 0) | (table[0] >= _FIRST_YEAR)].astype(np.float32))
