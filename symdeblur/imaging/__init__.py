"""Blur and deblur arrays of pixels (sections 5 and 6 of the paper).

`filters` has the public functions. They validate the array with `inputs`, describe the blur and the
kernel with `kernels`, and fill any gaps with `missing`. The convolution itself is in `floats`, or
in `precise` if many digits are asked for. `estimation` chooses a width or an order from the image.
"""

from .estimation.choice import Choice, choose_kernel
from .estimation.width import BlurEstimate, estimate_blur
from .filters import blur_image, deblur_image

__all__ = ["BlurEstimate", "Choice", "blur_image", "choose_kernel", "deblur_image", "estimate_blur"]
