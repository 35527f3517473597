"""`plot`: figures of kernels, multipliers and formulas, like Fig. 1 of the paper.

The functions are sampled in floats on a grid that covers their peaks and edges, and drawn with
Matplotlib. The ``kernel --plot`` command calls `save_plot`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from .arguments import shown
from .atomic import StrPath, check_writable, replacing
from .exact import Kernel
from .extras import needs
from .numeric.closed_floats import features
from .numeric.closed_form import ClosedForm
from .numeric.columns import (
    Column,
    Function,
    Functions,
    Of,
    is_several,
    make_columns,
    read_functions,
)
from .numeric.functions import in_floats
from .numeric.radial_form import RadialForm
from .numeric.rounding import Floats
from .typesetting import latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = object  # Matplotlib is optional, and slow to import.

Panels: TypeAlias = Sequence[Axes] | NDArray[np.object_]
Interval: TypeAlias = tuple[float, float]

_SUFFIXES = (".png", ".pdf", ".svg")
_COLOURS = {"kernel": "RdBu_r", "multiplier": "viridis"}
_CURVE_POINTS = 2001
_POINTS_ON_NARROW_FEATURE = 51  # added for each feature that covers no more of the curve's points
_MAP_POINTS = 301  # along each axis
_LARGEST = 1e300  # Matplotlib needs room above the data for its margins and ticks.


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
        The functions to draw: kernels, or formulas such as `blur` takes or returns. All must have
        one variable, or all two. They may also be given as one list, or as one dict whose keys
        label them.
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
        raise TypeError("kernels must be one or more, such as Kernel(9)")
    given = read_functions(kernels[0] if len(kernels) == 1 and is_several(kernels[0]) else kernels)
    columns = make_columns(given, of)
    dim = len(columns[0].variables)
    if dim > 2:
        raise ValueError(f"kernels must all have dim=1 or all dim=2, not {shown(kernels)}")
    panel_count = len(columns) if dim == 2 else 1
    first_panel = None if ax is None else _read_panels(ax, panel_count)[0]
    grid, values = _sample(columns, first_panel)
    samples = Samples(columns, _labels(columns, named=isinstance(given, Mapping)), grid, values)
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
            "Matplotlib axes" if count == 1 else f"{count} Matplotlib axes, one for each kernel"
        )
        raise TypeError(f"ax must be {wanted}, not {shown(ax)}")
    return panels


def _sample(columns: Sequence[Column], ax: Axes | None) -> tuple[list[Floats], list[Floats]]:
    """A grid that shows all of the functions, and their values on it."""
    forms, dim = [column.form() for column in columns], len(columns[0].variables)
    names = shown([column.name for column in columns])
    grid = []
    for i, own in enumerate(zip(*map(_features, forms), strict=True)):
        intervals = [interval for each in own for interval in each]
        low, high = _chosen_limits(ax, i) or _frame(intervals)
        if not 1 / _LARGEST < high - low < _LARGEST:
            raise ValueError(f"the width of {names} is beyond what floats can draw")
        x = np.linspace(low, high, _CURVE_POINTS if dim == 1 else _MAP_POINTS)
        if dim == 1:  # A narrow peak must not fall between the points.
            narrow = [
                np.linspace(a, b, _POINTS_ON_NARROW_FEATURE)
                for a, b in intervals
                if 0 < b - a < (high - low) / 40
            ]
            x = np.unique(np.concatenate([x, *narrow]).clip(low, high))
        grid.append(x)
    values = [in_floats(form)(np.meshgrid(*grid, sparse=True)) for form in forms]
    for column, value in zip(columns, values, strict=True):
        if not (top := np.abs(value).max()) < _LARGEST or 0 < top < 1 / _LARGEST:
            raise ValueError(f"the values of {shown(column.name)} are beyond what floats can draw")
    return grid, values


def _chosen_limits(ax: Axes | None, axis: int) -> Interval | None:
    """Those that the user set on axes that are still empty."""
    if ax is None or ax.has_data() or (ax.get_autoscalex_on, ax.get_autoscaley_on)[axis]():
        return None
    return (ax.get_xbound, ax.get_ybound)[axis]()


def _features(form: RadialForm | ClosedForm) -> list[list[Interval]]:
    """A kernel reaches to where it has faded, and a multiplier to where it is back below 1."""
    if isinstance(form, ClosedForm):
        return [[(min(s), max(s)) for s in features(form, i)] for i in range(len(form.variables))]
    kernel = form.kernel
    if form.of == "kernel":
        reach = float(kernel.sigma * (4.5 if kernel.dim == 1 else 3.5))
    else:
        # With u = σ²ω², e^(−u/2) u^m/m! peaks at u = 2m and returns to 1 near u = 5.36m.
        reach = float(math.sqrt(5.4 * (int(kernel.order) // 2) + 6) / kernel.sigma)
    return [[(0 if (form.of, kernel.dim) == ("multiplier", 1) else -reach, reach)]] * kernel.dim


def _frame(intervals: Sequence[Interval]) -> Interval:
    """All of the intervals. Sharp edges, which have no width, get a margin."""
    ends = [end for interval in intervals for end in interval] or [0]
    margin = (max(ends) - min(ends)) / 4 or 3
    ends += [a + side for a, b in intervals or [(0, 0)] if a == b for side in (-margin, margin)]
    return min(ends), max(ends)


def _draw_curves(ax: Axes, samples: Samples, of: Of) -> None:
    (x,), values = samples.grid, samples.values
    for label, y in zip(samples.labels, values, strict=True):
        ax.plot(x, y, label=label)
    if of == "kernel":
        ax.axhline(0, color="0.7", linewidth=0.6, zorder=0)
        ax.set(xlabel=_axis_labels(samples, of)[0], ylabel="$D_N(x)$" if samples.kernels else "")
    else:
        top = 3 * max(y.max() for y in values)
        for i, t in enumerate(dict.fromkeys(kernel.t for kernel in samples.kernels)):
            exponent = np.minimum((x * float(t**0.5)) ** 2, math.log(2 * top))
            formula = r"\omega^2/4" if 4 * t == 1 else rf"{float(t):.4g}\,\omega^2"
            dashes = (4, 2, *(1, 2) * i)
            ax.plot(x, np.exp(exponent), "k", label=f"$e^{{{formula}}}$", lw=1, dashes=dashes)
        ax.set(xlabel=r"$\omega$", ylabel=r"$\widehat{D}_N(\omega)$", yscale="log", ylim=(0.1, top))
    ax.set_xbound(x[0], x[-1])
    ax.set_autoscalex_on(False)
    ax.legend(frameon=False)


def _draw_maps(panels: Sequence[Any], samples: Samples, of: Of) -> None:
    (x, y), values = samples.grid, samples.values
    top, quantity = max(np.abs(z).max() for z in values) or 1, of if samples.kernels else "value"
    colours = {"cmap": _COLOURS[of], "vmin": -top if of == "kernel" else 0, "vmax": top}
    extent = [end for u in (x, y) for end in (1.5 * u[0] - u[1] / 2, 1.5 * u[-1] - u[-2] / 2)]
    aspect = "equal" if 1 / 3 < np.ptp(x) / np.ptp(y) < 3 else "auto"
    names, maps = _axis_labels(samples, of), []
    for ax, label, z in zip(panels, samples.labels, values, strict=True):
        if ax.name == "3d":
            mesh = {"rcount": 75, "ccount": 75, "edgecolor": (0, 0, 0, 0.35), "linewidth": 0.15}
            ax.plot_surface(*np.meshgrid(x, y), z, **mesh, **colours)
            ax.set(zlim=(min(0, *(z.min() for z in values)), top), zlabel=quantity)
            ax.set_box_aspect(None, zoom=0.88)  # Layouts leave no room for 3-D corners.
        else:
            maps.append(ax.imshow(z, origin="lower", extent=extent, aspect=aspect, **colours))
        ax.set(xlabel=names[0], ylabel=names[1], title=label)
    if maps:
        maps[-1].figure.colorbar(maps[-1], ax=maps[-1].axes, label=quantity)


def _axis_labels(samples: Samples, of: Of) -> list[str]:
    if of == "multiplier":
        return [r"$\omega_x$", r"$\omega_y$"]
    return [_label(x.name, latex(x)) for x in samples.columns[0].variables]


def _labels(columns: Sequence[Column], *, named: bool) -> list[str]:
    """The names given, or the functions' own. Kernels show widths unless all have the default."""
    widths = any(isinstance(c.function, Kernel) and 4 * c.function.t != 1 for c in columns)
    labels = []
    for column in columns:
        if named or not isinstance(kernel := column.function, Kernel):
            labels.append(_label(column.name, column.heading))
            continue
        letter = "D" if column.of == "kernel" else r"\widehat{D}"
        labels.append(
            f"${letter}_{{{kernel.order}}}$"
            + ", isotropic" * (kernel.isotropic and kernel.dim > 1)
            + rf", $\sigma$ = {float(kernel.sigma):.4g}" * widths
        )
    return labels


def _label(text: str, formula: str) -> str:
    """Matplotlib sets only some LaTeX, so all but a letter with a subscript stays text."""
    if re.fullmatch(r"([A-Za-z]|\\(omega|xi|eta|tau|theta|phi))(_\{[A-Za-z0-9]+\})?", formula):
        return f"${formula}$"
    # A legend leaves out a label that starts with an underscore.
    return " " * text.startswith("_") + text.replace("$", r"\$")
