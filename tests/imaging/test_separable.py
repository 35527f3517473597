"""The tiles and strips of the product kernel, against padding the whole image."""

import numpy as np
import pytest
from scipy import ndimage

from symdeblur.imaging.borders import MODES
from symdeblur.imaging.floats.lines import as_stack
from symdeblur.imaging.floats.separable import filter_separably

PADDING = {
    "reflect": {"mode": "symmetric"},
    "mirror": {"mode": "reflect"},
    "nearest": {"mode": "edge"},
    "wrap": {"mode": "wrap"},
    "constant": {"mode": "constant", "constant_values": 0.75},
    "antireflect": {"mode": "reflect", "reflect_type": "odd"},
}


def random_taps(rng, radius):
    half = rng.random(radius + 1) - 0.3
    return np.concatenate([half[:0:-1], half])


def by_padding(image, taps, mode):
    radii = [len(taps[axis]) // 2 if axis in taps else 0 for axis in range(image.ndim)]
    result = np.pad(image.astype(float), [(r, r) for r in radii], **PADDING[mode])
    for axis, row in taps.items():
        result = ndimage.correlate1d(result, row, axis)
    return result[tuple(slice(r, r + n) for r, n in zip(radii, image.shape, strict=True))]


def check(image, radii, mode):
    rng = np.random.default_rng(1)
    taps = {axis: random_taps(rng, radius) for axis, radius in enumerate(radii) if radius}
    out = np.empty(image.shape)
    filter_separably(image, taps, [mode] * image.ndim, 0.75, out)
    expected = by_padding(image, taps, mode)
    np.testing.assert_allclose(out, expected, rtol=0, atol=1e-12 * abs(expected).max())


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("shape", "radii"),
    [
        ((301, 333), (5, 7)),  # strips, of which the last is ragged
        ((301, 333), (40, 3)),  # too long for a strip
        ((301, 333), (3, 210)),  # the DCT along the rows
        ((9, 3001), (2, 6)),
        ((3001, 9), (6, 2)),
        ((131, 150, 3), (4, 4, 0)),  # colours last
        ((3, 131, 150), (0, 4, 4)),  # colours first
        ((61, 9, 50), (4, 0, 4)),
        ((40, 70, 70), (3, 4, 5)),  # one axis, then two in place
        ((10, 200, 150), (3, 4, 5)),  # two axes, then one in place
        ((12, 13, 14, 15), (1, 2, 3, 4)),
        ((70001,), (9,)),
    ],
)
def test_tiles_join_without_a_seam(shape, radii, mode):
    check(np.random.default_rng(0).random(shape), radii, mode)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda a: a[::-1],
        lambda a: a[:, ::-1],
        lambda a: a[::2],
        lambda a: a[:, ::2],
        lambda a: a[5:-5, 7:-7],
        np.asfortranarray,
        lambda a: np.broadcast_to(a[:1], a.shape),
        lambda a: np.broadcast_to(a[:, :1], a.shape),
        lambda a: np.lib.stride_tricks.sliding_window_view(a.ravel()[:700], 300),
        lambda a: a.astype(a.dtype.newbyteorder()),
        lambda a: np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(a.shape),
        lambda a: (255 * a).astype(np.uint8),
    ],
)
def test_the_layout_in_memory_does_not_matter(arrange):
    check(arrange(np.random.default_rng(0).random((400, 300))), (4, 6), "reflect")


@pytest.mark.parametrize("place", [(0, 0), (150, 170), (300, 332)])
@pytest.mark.parametrize("radii", [(2, 2), (40, 2), (2, 210)])
def test_a_pixel_that_is_not_finite_is_noticed_anywhere(place, radii):
    image = np.ones((301, 333))
    image[place] = np.inf
    taps = {axis: np.ones(2 * radius + 1) for axis, radius in enumerate(radii)}
    with pytest.raises(FloatingPointError):
        filter_separably(image, taps, ["reflect"] * 2, 0, np.empty_like(image))


def test_a_stack_is_a_view_and_never_a_copy():
    rng, whole = np.random.default_rng(0), np.empty((4, 5, 6, 7))
    cuts = [slice(None), slice(None), slice(1, 2), slice(1, 4), slice(None, None, 2)]
    stacks = [
        as_stack(whole[tuple(cuts[i] for i in rng.integers(len(cuts), size=4))], axis)
        for axis in range(4)
        for _ in range(300)
    ]
    views = [stack for stack in stacks if stack is not None]
    assert 100 < len(views) < len(stacks)
    assert all(np.shares_memory(view, whole) for view in views)
