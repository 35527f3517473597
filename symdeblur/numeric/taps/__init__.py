"""Filter taps: the blur and the kernel D_N on the pixel grid (section 6 of the paper).

`kernel_taps` has the public functions, and `descriptions` validates their arguments. `enclosures`
computes each tap as a ball that contains its true value, with the help of `lattice`. `rounded`
raises the precision until every ball can be rounded. The image filters call `rounded` directly.
"""

from .descriptions import Sampling
from .kernel_taps import gaussian_taps, taps

__all__ = ["Sampling", "gaussian_taps", "taps"]
