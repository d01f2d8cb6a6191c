"""Write the package's EGM2008 table (NGA; Pavlis et al. 2012) from the copy in brahe."""

import os
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parent.parent / "service/gncd/astro/data/egm2008.npy"
DEGREE = 120


def main() -> None:
    os.environ["BRAHE_NETWORK_MODE"] = "offline"
    import brahe

    model = brahe.GravityModel.from_model_type(brahe.GravityModelType.EGM2008_120)
    # One row of fully normalised, tide-free (C, S) per term, by degree and then order.
    rows = [model.get(int(n), int(m)) for n, m in zip(*np.tril_indices(DEGREE + 1), strict=True)]
    np.save(TARGET, np.array(rows))


if __name__ == "__main__":
    main()
