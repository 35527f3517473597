"""`plot`: sampled functions drawn as curves, colour maps or surfaces with Matplotlib.

The ``kernel --plot`` command calls `save_plot`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ..arguments import shown
from ..atomic import StrPath, check_writable, replacing
from ..exact import Kernel
from ..extras import needs
from ..numeric.columns import (
    Column,
    Function,
    Functions,
    Of,
    is_several,
    make_columns,
    read_functions,
)
from ..numeric.formulas.features import Interval
from ..numeric.rounding import Floats
from .labels import axis_labels, ideal_multiplier_labels, legend_labels
from .sampling import largest_magnitude, sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = object  # Matplotlib is optional, and slow to import.

Panels: TypeAlias = Sequence[Axes] | NDArray[np.object_]

_SUFFIXES = (".png", ".pdf", ".svg")
_COLOUR_MAPS = {"kernel": "RdBu_r", "multiplier": "viridis"}
_MARGIN = 0.02  # between the ends of a curve and the frame, as a fraction of the range
_LOWEST_MULTIPLIER = 0.1  # the bottom of the logarithmic axis
_HEADROOM = 3  # the top of that axis, divided by the highest value
_MOST_UNEQUAL_SIDES = 3  # A map that is more elongated than this is stretched to fill its axes.
_SURFACE_STYLE = {"rcount": 75, "ccount": 75, "edgecolor": (0, 0, 0, 0.35), "linewidth": 0.15}


@dataclass(frozen=True)
class Samples:
    """The values of functions on one grid. `grid` has the coordinates along each axis."""

    columns: Sequence[Column]
    labels: Sequence[str]
    grid: Sequence[Floats]
    values: Sequence[Floats]

    @property
    def kernels(self) -> list[Kernel]:
        """The functions if all of them are kernels, and otherwise an empty list."""
        kernels = [c.function for c in self.columns if isinstance(c.function, Kernel)]
        return kernels if len(kernels) == len(self.columns) else []


@overload
def plot(kernel: Kernel, /, *, of: Of = "kernel", ax: Axes | None = None) -> Axes: ...
@overload
def plot(*kernels: Function | Functions, of: Of = "kernel", ax: Axes) -> Axes: ...
@overload
def plot(*kernels: Function | Functions, of: Of = "kernel", ax: Panels) -> Panels: ...
@overload
def plot(*kernels: Function | Functions, of: Of = "kernel", ax: None = None) -> Axes | Panels: ...
def plot(
    *kernels: Function | Functions, of: Of = "kernel", ax: Axes | Panels | None = None
) -> Axes | Panels:
    """Draw kernels, their Fourier transforms, or formulas.

    Functions of one variable are curves on one pair of axes. Each function of two variables is a
    colour map on axes of its own, all on one colour scale. The range is chosen to show every peak
    and edge.

    Parameters
    ----------
    *kernels : Kernel, Expr, Poly, Lambda, list or dict
        The functions to draw: kernels, or formulas. A formula may be anything that `blur` takes or
        returns, and any elementary function of that. All must have one variable, or all two. They
        may also be given as one list, or as one dict whose keys label them.

        A variable may be a parameter: ``sympy.Lambda((x, s), formula)`` and ``Kernel(9, sigma=s)``
        give a map over x and the width s. A positive parameter runs from 0.5 to 2, unless `ax` has
        limits. Points at which a formula has no real value are left blank.
    of : {"kernel", "multiplier"}, default "kernel"
        For kernels, whether to draw the kernel itself or its Fourier transform. In one dimension
        the transform is drawn beside exp(σ²ω²/2), which would undo the blur completely.
    ax : matplotlib.axes.Axes or sequence of Axes, optional
        Where to draw. Several functions of two variables need one Axes each, and 3-D axes give a
        surface. Limits that were set on empty axes choose the range to draw. By default a new
        figure is made.

    Returns
    -------
    matplotlib.axes.Axes or sequence of Axes
        The axes that were drawn on: a sequence for several functions of two variables.

    Raises
    ------
    TypeError
        If a function is not a Kernel or a SymPy expression, or `ax` does not fit the functions.
    ValueError
        If a function has more than two variables, cannot be evaluated, or is beyond the range of
        floats.
    ModuleNotFoundError
        If Matplotlib is not installed.

    See Also
    --------
    lambdify : The same functions for your own figures.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4 and Fig. 1.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from matplotlib.figure import Figure
    >>> ax = sd.plot(sd.Kernel(5), sd.Kernel(9), sd.Kernel(13), ax=Figure().subplots())
    >>> [label.get_text() for label in ax.get_legend().get_texts()]
    ['$D_{5}$', '$D_{9}$', '$D_{13}$']
    """
    with needs("plot"):
        import matplotlib.axes  # noqa: F401 (A missing Matplotlib is reported before any work.)
    if not kernels:
        raise TypeError("give one or more functions to plot, such as Kernel(9)")
    given = read_functions(kernels[0] if len(kernels) == 1 and is_several(kernels[0]) else kernels)
    columns = make_columns(given, of)
    dim = len(columns[0].variables)
    if dim > 2:
        raise ValueError(
            "the functions must all have dim=1 or all dim=2, but have the variables "
            f"{shown(columns[0].variables)}; substitute numbers for all but one or two"
        )
    panel_count = len(columns) if dim == 2 else 1
    first_panel = None if ax is None else _read_panels(ax, panel_count)[0]
    grid, values = sample(columns, _chosen_limits(first_panel))
    samples = Samples(
        columns, legend_labels(columns, named=isinstance(given, Mapping)), grid, values
    )
    if ax is None:
        from matplotlib import pyplot

        inches = (6.4, 4) if dim == 1 else (1.2 + 3.6 * panel_count, 3.8)
        _, ax = pyplot.subplots(1, panel_count, figsize=inches, layout="constrained")
    panels = _read_panels(ax, panel_count)
    if dim == 1:
        _draw_curves(panels[0], samples, of)
    else:
        _draw_maps(panels, samples, of)
    return ax


def save_plot(path: StrPath, kernel: Kernel, of: Of) -> None:
    """Write the figure of one kernel to a file: a curve, or in 2-D a surface beside a map."""
    with needs("plot"):
        from matplotlib.figure import Figure
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise ValueError(f"a plot's name must end in {', '.join(_SUFFIXES)}, not {shown(path)}")
    check_writable(path)
    figure = Figure((6.4, 4) if kernel.dim == 1 else (10, 4.4), dpi=150, layout="constrained")
    if kernel.dim == 1:
        plot(kernel, of=of, ax=figure.add_subplot())
    else:
        plot(kernel, of=of, ax=figure.add_subplot(121, projection="3d"))
        plot(kernel, of=of, ax=figure.add_subplot(122))
    with replacing(path) as stream:
        figure.savefig(stream, format=suffix[1:])


def _read_panels(ax: Axes | Panels, count: int) -> list[Axes]:
    """Return a user's axes as a flat list, and refuse anything but `count` Matplotlib axes."""
    import matplotlib.axes

    panels = list(np.ravel(np.array(ax, object)))
    if len(panels) != count or not all(isinstance(p, matplotlib.axes.Axes) for p in panels):
        wanted = (
            "Matplotlib axes" if count == 1 else f"{count} Matplotlib axes, one for each function"
        )
        raise TypeError(f"ax must be {wanted}, not {shown(ax)}")
    return panels


def _chosen_limits(ax: Axes | None) -> tuple[Interval | None, Interval | None]:
    """Return the limits in x and in y that the user has set on axes that are still empty."""
    if ax is None or ax.has_data():
        return None, None
    return (
        None if ax.get_autoscalex_on() else Interval(*ax.get_xbound()),
        None if ax.get_autoscaley_on() else Interval(*ax.get_ybound()),
    )


def _draw_curves(ax: Axes, samples: Samples, of: Of) -> None:
    """Draw functions of one variable on one pair of axes, with a legend."""
    (x,) = samples.grid
    x_limits, _ = _chosen_limits(ax)
    for label, y in zip(samples.labels, samples.values, strict=True):
        ax.plot(x, y, label=label)
    ax.set_xlabel(axis_labels(samples.columns[0])[0])
    if of == "kernel":
        ax.axhline(0, color="0.7", linewidth=0.6, zorder=0)
        ax.set_ylabel("$D_N(x)$" if samples.kernels else "")
    else:
        top = _HEADROOM * max(map(largest_magnitude, samples.values))
        _draw_ideal_multipliers(ax, x, samples.kernels, top)
        ax.set(ylabel=r"$\widehat{D}_N(\omega)$", yscale="log", ylim=(_LOWEST_MULTIPLIER, top))
    if x_limits is None:
        margin = _MARGIN * (x[-1] - x[0])
        ax.set_xbound(x[0] - margin, x[-1] + margin)
    ax.set_autoscalex_on(False)
    ax.legend(frameon=False)


def _draw_ideal_multipliers(ax: Axes, omega: Floats, kernels: Sequence[Kernel], top: float) -> None:
    """Draw exp(t·ω²), which would undo the blur completely, once for each width."""
    for dots, (t, label) in enumerate(ideal_multiplier_labels(kernels).items()):
        # The curve is cut off above the frame, since it would overflow.
        exponent = np.minimum((omega * float(t**0.5)) ** 2, math.log(2 * top))
        dashes = (4, 2, *(1, 2) * dots)  # Each further width gets one more dot between its dashes.
        ax.plot(omega, np.exp(exponent), "k", label=label, linewidth=1, dashes=dashes)


def _outer_pixel_edges(centres: Floats) -> tuple[float, float]:
    """Return where a row of pixels begins and ends, which is half a step beyond its centres."""
    return 1.5 * centres[0] - centres[1] / 2, 1.5 * centres[-1] - centres[-2] / 2


def _draw_maps(panels: Sequence[Any], samples: Samples, of: Of) -> None:
    """Draw functions of two variables on one colour scale: as maps, or as surfaces on 3-D axes."""
    x, y = samples.grid
    top = max(map(largest_magnitude, samples.values)) or 1
    colours = {"cmap": _COLOUR_MAPS[of], "vmin": -top if of == "kernel" else 0, "vmax": top}
    quantity = of if samples.kernels else "value"
    extent = [*_outer_pixel_edges(x), *_outer_pixel_edges(y)]
    is_squarish = 1 / _MOST_UNEQUAL_SIDES < np.ptp(x) / np.ptp(y) < _MOST_UNEQUAL_SIDES
    aspect = "equal" if is_squarish else "auto"
    x_label, y_label = axis_labels(samples.columns[0])
    last_image = None
    for ax, label, z in zip(panels, samples.labels, samples.values, strict=True):
        if ax.name == "3d":
            ax.plot_surface(*np.meshgrid(x, y), z, **_SURFACE_STYLE, **colours)
            bottom = min(0, *(np.nanmin(values) for values in samples.values))
            ax.set(zlim=(bottom, top), zlabel=quantity)
            ax.set_box_aspect(None, zoom=0.88)  # Matplotlib leaves no room for the corners.
        else:
            last_image = ax.imshow(z, origin="lower", extent=extent, aspect=aspect, **colours)
        ax.set(xlabel=x_label, ylabel=y_label, title=label)
    if last_image is not None:
        last_image.figure.colorbar(last_image, ax=last_image.axes, label=quantity)
