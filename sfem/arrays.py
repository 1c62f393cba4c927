"""The types of numbers that may carry a sample axis."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

# One float, or an array whose leading axis runs over samples. It is Any to a type checker because
# the result's kind follows the arguments', which a union would make every caller narrow.
Floats: TypeAlias = Any
