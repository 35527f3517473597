"""Draw the manual's figures into this folder. `symdeblur demo` draws the remaining one."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data
from scipy.optimize import curve_fit
from sympy import Heaviside, Lambda, exp, symbols

import symdeblur as sd

x = symbols("x")
ORDERS = (1, 5, 9)


def new_axes(**settings):
    _, ax = plt.subplots(figsize=(6.4, 3.2), layout="constrained")
    ax.set(**settings)
    return ax


def save(name):
    plt.savefig(Path(__file__).with_name(name), dpi=110)
    plt.close()


def show_side_by_side(images):
    _, axes = plt.subplots(
        1, len(images), figsize=(7.5, 7.5 / len(images) + 0.35), layout="constrained"
    )
    for ax, (title, image) in zip(axes, images.items(), strict=True):
        ax.imshow(np.clip(image, 0, 255).astype(np.uint8), cmap="gray", vmin=0, vmax=255)
        ax.set_title(title, fontsize=10)
        ax.set_axis_off()


def draw_kernels():
    kernels = [sd.Kernel(order) for order in ORDERS]
    sd.plot(kernels, ax=new_axes(xlim=(-4, 4)))
    save("kernels.png")
    sd.plot(kernels, of="multiplier", ax=new_axes(xlim=(0, 8)))
    save("multipliers.png")
    ax, omega = new_axes(xlabel="frequency ω", ylabel="response R"), np.linspace(0, 6, 200)
    for kernel in kernels:
        response = sd.lambdify(kernel, of="multiplier")(omega) * np.exp(-(omega**2) / 4)
        ax.plot(omega, response, label=f"order {kernel.order}")
    ax.legend()
    save("response.png")


def draw_step():
    blurred = sd.blur(Heaviside(x))
    restored = sd.convolve(sd.Kernel(9), blurred)
    curves = {"step": Heaviside(x), "blurred": blurred, "restored": restored}
    sd.plot(curves, ax=new_axes(xlim=(-4, 4)))
    save("step.png")


def draw_error_bound():
    ax, orders = new_axes(xlabel="order", ylabel="error bound", yscale="log"), range(1, 22, 2)
    for window in 1, 1.5, 2:
        kernels = [sd.Kernel(order, window=window) for order in orders]
        bounds = [float(sd.error_bound(kernel, 1, noise=2**-8)) for kernel in kernels]
        ax.plot(orders, bounds, ".-", label=f"window {window}")
    ax.set_xticks(orders)
    ax.legend()
    save("error-bound.png")


def draw_fit():
    height, tau, s = symbols("A tau s", positive=True)
    peak = sd.blur(height * exp(-x / tau) * Heaviside(x), x, sigma=s)
    model = sd.lambdify(Lambda((x, height, tau, s), peak))
    times = np.linspace(-3, 10, 200)
    data = model(times, 5, 2, 0.5) + np.random.default_rng(0).normal(0, 0.05, times.size)
    best, _ = curve_fit(model, times, data)
    ax = new_axes(xlabel="x")
    ax.plot(times, data, ".", markersize=4, label="data")
    ax.plot(times, model(times, *best), label="fitted model")
    ax.legend()
    save("fit.png")


def draw_spectrum():
    nm = np.linspace(580, 600, 401)
    lines = 1000 * np.exp(-(((nm - 589) / 0.45) ** 2)) + 800 * np.exp(-(((nm - 589.6) / 0.45) ** 2))
    counts = lines + np.random.default_rng(0).normal(0, 1, nm.size)
    sharp = sd.deblur_image(counts, 0.7 / np.sqrt(8 * np.log(2)) / 0.05, window=2)
    ax = new_axes(xlabel="wavelength in nm", ylabel="counts", xlim=(586.5, 592))
    ax.plot(nm, counts, label="measured")
    ax.plot(nm, sharp, label="deblurred")
    ax.legend()
    save("spectrum.png")


def draw_photograph():
    original = sd.read_image(get_sample_data("grace_hopper.jpg", asfileobj=False))
    photo = sd.blur_image(original, 2, channel_axis=-1).round().astype(np.uint8)
    sharp = sd.deblur_image(photo, "auto", window=2, channel_axis=-1)
    images = {"original": original, "blurred": photo, "restored": sharp}
    show_side_by_side({title: image[30:300, 130:400] for title, image in images.items()})
    save("photograph.jpg")


def draw_methods():
    random = np.random.default_rng(0)
    scene = np.kron(random.uniform(0, 255, (16, 16)), np.ones((8, 8)))
    image = sd.blur_image(scene, 2) + random.normal(0, 1, scene.shape)
    images = {
        "blurred": image,
        "deblur_image": sd.deblur_image(image, 2, window=2),
        "wiener": sd.restoration.wiener(image, 2),
        "box_constrained": sd.restoration.box_constrained(image, 2, (0, 255)),
    }
    show_side_by_side({title: image[:64, :64] for title, image in images.items()})
    save("methods.png")


if __name__ == "__main__":
    draw_kernels()
    draw_step()
    draw_error_bound()
    draw_fit()
    draw_spectrum()
    draw_photograph()
    draw_methods()
