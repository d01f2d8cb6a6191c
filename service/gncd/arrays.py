"""Array types. A `Shape` documents a field, and is enforced when a checkpoint is read."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
IntArray = NDArray[np.signedinteger[Any]]
BoolArray = NDArray[np.bool_]


@dataclass(frozen=True, init=False)
class Shape:
    """The size of each axis; None stands for any size."""

    sizes: tuple[int | None, ...]

    def __init__(self, *sizes: int | None) -> None:
        object.__setattr__(self, "sizes", sizes)

    def fits(self, shape: tuple[int, ...]) -> bool:
        return len(shape) == len(self.sizes) and all(
            size in (None, actual) for size, actual in zip(self.sizes, shape, strict=True)
        )


Vector3 = Annotated[Array, Shape(3)]
Vector6 = Annotated[Array, Shape(6)]
Rows3 = Annotated[Array, Shape(None, 3)]
Numbers = Annotated[Array, Shape(None)]
Integers = Annotated[IntArray, Shape(None)]
Matrix = Annotated[Array, Shape(None, None)]
Flags = Annotated[BoolArray, Shape(None)]
Octets = Annotated[NDArray[np.uint8], Shape(None)]
