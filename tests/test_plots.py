import math
import warnings

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image
from scipy import special
from sympy import Heaviside, Lambda, Piecewise, Symbol, erf, exp, log, sin

import symdeblur as sd
from symdeblur.plots import save_plot

X = Symbol("x")


def d3(x):
    return (2 - 2 * x**2) * np.exp(-(x**2)) / math.sqrt(math.pi)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_orders_share_labelled_axes():
    ax = sd.plot(sd.Kernel(3), sd.Kernel(9), ax=Figure().subplots())
    x, y = ax.lines[0].get_data()
    np.testing.assert_allclose(y, d3(x), atol=1e-14)
    assert ax.lines[1].get_ydata().max() == pytest.approx(83 / 8 / math.sqrt(math.pi))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x$", "$D_N(x)$")


def test_multiplier_is_set_against_the_reciprocal_of_the_blur():
    ax = sd.plot(sd.Kernel(3), of="multiplier", ax=Figure().subplots())
    (omega, multiplier), (_, ideal) = (line.get_data() for line in ax.lines)
    np.testing.assert_allclose(multiplier, (1 + omega**2 / 2) * np.exp(-(omega**2) / 4))
    visible = ideal < ax.get_ylim()[1]
    np.testing.assert_allclose(ideal[visible], np.exp(omega[visible] ** 2 / 4))
    assert legend(ax) == [r"$\widehat{D}_{3}$", r"$e^{\omega^2/4}$"]


@pytest.mark.parametrize("order", [0, 13, 400])
def test_the_whole_rise_and_fall_of_a_multiplier_is_shown(order):
    ax = sd.plot(sd.Kernel(order, sigma=3), of="multiplier", ax=Figure().subplots())
    assert ax.lines[0].get_ydata()[-1] < 0.2
    assert legend(ax)[0].endswith(r"$\sigma$ = 3")


def test_maps_have_one_scale():
    kernels = sd.Kernel(3, dim=2), sd.Kernel(3, dim=2, isotropic=True)
    left, right = sd.plot(*kernels, ax=Figure().subplots(1, 2))
    image = left.images[0]
    edges = np.linspace(*image.get_extent()[:2], len(image.get_array()) + 1)
    x = (edges[1:] + edges[:-1]) / 2
    np.testing.assert_allclose(image.get_array(), np.outer(d3(x), d3(x)), atol=1e-13)
    assert right.images[0].get_clim() == pytest.approx((-4 / math.pi, 4 / math.pi))
    assert (right.get_xlabel(), right.get_ylabel()) == ("$x$", "$y$")
    assert right.get_title() == "$D_{3}$, isotropic"


def test_three_dimensional_axes_get_a_surface():
    ax = sd.plot(sd.Kernel(3, dim=2), ax=Figure().add_subplot(projection="3d"))
    assert [type(c).__name__ for c in ax.collections] == ["Poly3DCollection"]
    assert ax.get_zlim()[1] == pytest.approx(4 / math.pi)


def test_without_axes_a_figure_is_made():
    pyplot.switch_backend("agg")
    axes = sd.plot(sd.Kernel(1, dim=2), sd.Kernel(3, dim=2))
    assert [ax.get_title() for ax in axes] == ["$D_{1}$", "$D_{3}$"]
    pyplot.close(axes[0].figure)


@pytest.mark.parametrize(
    ("kernels", "options", "error", "message"),
    [
        ((), {}, TypeError, "one or more"),
        ((9,), {}, TypeError, r"such as Kernel\(9\)"),
        ((sd.Kernel(3, dim=3),), {}, ValueError, "dim=1 or all dim=2"),
        ((sd.Kernel(3), sd.Kernel(3, dim=2)), {}, ValueError, "dim=1 or all dim=2"),
        ((sd.Kernel(Symbol("N")),), {}, ValueError, "N"),
        ((sd.Kernel(3),), {"of": "spectrum"}, ValueError, "of must be one of"),
        ((sd.Kernel(3),), {"ax": "left"}, TypeError, "ax must be Matplotlib axes"),
        ((sd.Kernel(3, dim=2),) * 2, {"ax": Figure().subplots()}, TypeError, "2 Matplotlib axes"),
        ((sd.Kernel(2200),), {}, ValueError, "beyond what floats can draw"),
        ((sd.Kernel(3, sigma=10**400),), {}, ValueError, "beyond what floats can draw"),
    ],
)
def test_bad_requests_are_refused(kernels, options, error, message):
    with pytest.raises(error, match=message):
        sd.plot(*kernels, **options)


def test_files_are_written_by_their_suffix(tmp_path):
    save_plot(tmp_path / "kernel.PNG", sd.Kernel(3, dim=2), "kernel")
    with Image.open(tmp_path / "kernel.PNG") as image:
        assert image.format == "PNG"
    save_plot(tmp_path / "kernel.pdf", sd.Kernel(3), "multiplier")
    assert (tmp_path / "kernel.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(ValueError, match=r"must end in \.png"):
        save_plot(tmp_path / "kernel.doc", sd.Kernel(3), "kernel")
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("f", "shown", "widest"),
    [
        (erf(X - 100), (98, 102), 10),
        (Heaviside(X) - Heaviside(X - 8), (-1, 9), 20),
        (exp(-X / 10) * Heaviside(X), (-1, 30), 80),
        (sin(50 * X), (0, 0.12), 1),
        (X**2, (-1, 1), 10),
    ],
)
def test_a_function_is_drawn_where_something_happens(f, shown, widest):
    x, y = sd.plot(f, ax=Figure().subplots()).lines[0].get_data()
    assert x[0] < shown[0] < shown[1] < x[-1] < x[0] + widest
    np.testing.assert_allclose(y[::97], [float(f.subs(X, u)) for u in x[::97]], atol=1e-12)


def test_a_narrow_peak_is_not_missed():
    f = exp(-((X / 100) ** 2)) + 5 * exp(-(10**6) * (X - 1) ** 2)
    assert sd.plot(f, ax=Figure().subplots()).lines[0].get_ydata().max() > 5.99


def test_limits_on_the_axes_choose_the_range():
    ax = Figure().add_subplot(xlim=(-20, 5))
    assert sd.plot(erf(X), ax=ax).lines[0].get_xdata()[[0, -1]].tolist() == [-20, 5]


def test_names_label_the_curves_as_text():
    ax = sd.plot({"_a": erf(X), r"$\bad{$": sd.Kernel(3)}, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert legend(ax) == [" _a", r"\$\bad{\$"]


def test_a_function_of_two_variables_is_a_map():
    image = sd.plot(erf(X) * exp(-((Symbol("y") - 9) ** 2)), ax=Figure().subplots()).images[0]
    assert np.mean(image.get_extent()[2:]) == pytest.approx(9)
    assert image.get_array()[150, [0, -1]].tolist() == pytest.approx([-1, 1], abs=1e-4)


def test_plotting_leaves_the_warning_filters_alone(monkeypatch):
    ax = Figure().subplots()
    monkeypatch.delattr(warnings, "catch_warnings")
    with pytest.raises(ValueError, match="beyond what floats can draw"):
        sd.plot(sd.Kernel(2200), ax=ax)
    assert len(sd.plot(sd.Kernel(3), ax=ax).lines) == 2
    monkeypatch.undo()


def test_a_peak_at_the_end_of_the_range_stands_clear_of_the_frame():
    narrow = exp(-(X**2)) + 5 * exp(-(10**6) * (X - 50) ** 2)
    for f, of, peak in (narrow, "kernel", 50), (sd.Kernel(0), "multiplier", 0):
        low, high = sd.plot(f, of=of, ax=Figure().subplots()).get_xlim()
        assert 0.015 < (peak - low) / (high - low) < 0.985


def test_limits_on_the_axes_get_no_margin():
    assert sd.plot(erf(X), ax=Figure().add_subplot(xlim=(-20, 5))).get_xlim() == (-20, 5)


def test_a_legend_sets_kernels_and_formulas_alike_as_mathematics():
    cases = Piecewise((1, X > 0), (0, True))  # Matplotlib cannot set it, so it gets a number.
    ax = sd.plot(sd.Kernel(3), X**2, erf(X), cases, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert legend(ax)[:2] + legend(ax)[3:] == ["$D_{3}$", "$x^{2}$", "$f_{4}$"]
    assert legend(ax)[2].startswith(r"$\operatorname{erf}")


def test_a_legend_gives_every_width_as_sigma():
    ax = sd.plot(sd.Kernel(3, t=2), of="multiplier", ax=Figure().subplots())
    assert legend(ax) == [
        r"$\widehat{D}_{3}$, $\sigma$ = 2",
        r"$e^{\sigma^2\omega^2/2}$, $\sigma$ = 2",
    ]


def test_a_window_widens_the_curve_and_shows_in_the_legend():
    ax = sd.plot(sd.Kernel(1), sd.Kernel(1, window=4), ax=Figure().subplots())
    x, y = ax.lines[1].get_data()
    np.testing.assert_allclose(y, np.exp(-((x / 4) ** 2)) / (4 * math.sqrt(math.pi)))
    assert y[0] < 1e-4 * y.max()
    assert legend(ax) == ["$D_{1}$, $w$ = 1", "$D_{1}$, $w$ = 4"]


@pytest.mark.parametrize("window", [0.2, 2, 30])
@pytest.mark.parametrize("order", [3, 100])
def test_the_whole_multiplier_is_shown_for_any_window(order, window):
    ax = sd.plot(sd.Kernel(order, window=window), of="multiplier", ax=Figure().subplots())
    y = ax.lines[0].get_ydata()
    assert y[-1] < 0.2 < y[len(y) // 3]


@pytest.mark.parametrize("as_formula", [False, True])
def test_a_width_is_the_second_axis_of_a_map(as_formula):
    s = Symbol("sigma", positive=True)
    kernel = sd.Kernel(1, sigma=s)
    ax = sd.plot(Lambda((X, s), kernel) if as_formula else kernel, ax=Figure().subplots())
    peaks = ax.images[0].get_array().max(axis=1)
    np.testing.assert_allclose(peaks, 1 / (np.linspace(0.5, 2, 301) * math.sqrt(2 * math.pi)))
    assert ax.get_xlim()[1] > 8
    assert ax.get_ylabel() == r"$\sigma$"


def test_an_elementary_function_is_drawn_around_its_parts_and_blank_where_undefined():
    x, y = sd.plot(log(erf(X - 100)), ax=Figure().subplots()).lines[0].get_data()
    assert 90 < x[0] < 99 < 101 < x[-1] < 110
    assert np.isnan(y[x < 100]).all()
    np.testing.assert_allclose(y[x > 100.01], np.log(special.erf(x[x > 100.01] - 100)), atol=1e-12)


def test_a_function_without_any_real_value_is_refused():
    with pytest.raises(ValueError, match="no real value in the range"):
        sd.plot(log(X - 50), ax=Figure().add_subplot(xlim=(0, 1)))
