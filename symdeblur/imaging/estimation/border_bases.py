"""Transforms that diagonalise a blur whose borders are not "reflect".

The DCT-II diagonalises a blur with reflect borders. In it, other borders look like leakage, which
would make `choice` pick too low an order. So each axis is transformed by the basis of its own mode:
Hartley's for "wrap", the DCT-I for "mirror" and the DST-I for "antireflect".

Along an axis of n samples, the k-th function of each basis has a frequency from πk/n to π(k+1)/n.
So it can take the place of the k-th DCT coefficient, and is if anything blurred a little more.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..inputs import Array
from ..transfer import from_dct
from .dct import DctImage

_MIN_LENGTH = 16  # on a shorter axis, the frequencies differ too much from those of the DCT-II


def in_border_bases(image: DctImage, modes: Sequence[str]) -> DctImage:
    """Return the image with its coefficients in the basis of each axis's border mode.

    The modes "nearest" and "constant" have no such basis, and keep the DCT-II.
    """
    transforms = {"wrap": _hartley, "mirror": _dct_1, "antireflect": _dst_1}
    coefficients = image.coefficients
    for axis in image.axes:
        transform = transforms.get(modes[axis])
        if transform and coefficients.shape[axis] >= _MIN_LENGTH:
            samples = from_dct(coefficients, (axis,))
            coefficients = transform(samples.swapaxes(0, axis)).swapaxes(0, axis)
    return replace(image, coefficients=coefficients)


def _hartley(samples: Array) -> Array:
    """Return the Hartley transform along axis 0, in the order of frequencies 0, 1, -1, 2, -2 …"""
    from scipy.fft import fft

    position = np.arange(len(samples))
    k = np.where(position % 2, (position + 1) // 2, -position // 2)
    fourier: Array = fft(samples, axis=0, norm="ortho")
    hartley: Array = ((1 + 1j) * fourier[k] + (1 - 1j) * fourier[-k]) / 2
    return hartley if np.iscomplexobj(samples) else hartley.real


def _dct_1(samples: Array) -> Array:
    """Return the DCT-I along axis 0, scaled so that white noise keeps its power."""
    from scipy.fft import dct

    coefficients: Array = dct(samples, 1, axis=0) / (2 * len(samples) - 2) ** 0.5
    return coefficients


def _dst_1(samples: Array) -> Array:
    """Return the DST-I along axis 0 of the samples minus the line through both of their ends.

    That has two coefficients too few. So the DCT's coefficient of frequency 0 is put first, and
    the last coefficient is repeated.
    """
    from scipy.fft import dst

    detrended = samples - np.linspace(samples[0], samples[-1], len(samples))
    sines = dst(detrended[1:-1], 1, axis=0, norm="ortho")
    constant = samples.sum(0)[None] / len(samples) ** 0.5
    return np.concatenate([constant, sines, sines[-1:]])
