"""The command ``symdeblur demo``.

It prints a kernel, blurs and restores a polynomial exactly, and repeats the experiment of the
paper's Fig. 2 on a photograph that ships with Matplotlib.
"""

import argparse
import math
import re
import time
from pathlib import Path
from typing import TYPE_CHECKING

from ..atomic import check_writable, replacing
from ..extras import needs
from .options import Commands, add_command

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..imaging.inputs import Array

_SPACING = 0.15  # the distance h between pixels in Fig. 2, where the blur has t = 1/4
_ORDERS = (5, 9, 13)  # of the kernels in Fig. 2
_WINDOW = 2  # of the kernel in the last panel; the paper's kernels have 1
_ROWS = 480  # of the paper's picture


def register(commands: Commands) -> None:
    """Add the command."""
    summary = "deblur a polynomial and a photograph"
    parser = add_command(commands, "demo", _run, summary, "--out figures")
    parser.add_argument(
        "--out", default=".", metavar="DIR", help="folder for symdeblur-demo.png (default: here)"
    )


def _run(arguments: argparse.Namespace) -> None:
    """Run the demo. A missing extra or an unwritable folder is reported before any output."""
    photograph = _photograph()
    target = Path(arguments.out) / "symdeblur-demo.png"
    target.parent.mkdir(parents=True, exist_ok=True)
    check_writable(target)
    _show_exact()
    figure = _figure(_restore(photograph))
    with replacing(target) as stream:
        figure.savefig(stream, format="png")
    print(f"\nWrote {target}")


def _show_exact() -> None:
    """Print D_9, and a polynomial before blur, after blur and after restoration."""
    from sympy.abc import x

    from ..exact import Kernel, blur, convolve

    kernel, f = Kernel(9), x**9 - 3 * x**4 + 2 * x - 7
    g = blur(f)
    restored = convolve(kernel, g)
    print("The kernel of order 9")
    print(f"  D_9        = {kernel.expr}")
    print(f"  multiplier = {kernel.multiplier}")
    print("\nA polynomial, blurred and restored")
    print(f"  f          = {f}")
    print(f"  g = K * f  = {g}")
    print(f"  D_9 * g    = {restored}")
    print(f"  difference = {restored - f}")


def _photograph() -> "Array":
    """Return Matplotlib's portrait of Grace Hopper, in 8-bit grey at the paper's 480×512."""
    import numpy as np

    with needs("plot"):
        from matplotlib.cbook import get_sample_data
        from PIL import Image
    with Image.open(str(get_sample_data("grace_hopper.jpg", asfileobj=False))) as image:
        return np.asarray(image.convert("L"))[:_ROWS]


def _restore(photograph: "Array") -> dict[str, "Array"]:
    """Blur and restore the photograph, print each result's quality, and return them by title."""
    import numpy as np

    from ..imaging import blur_image, choose_kernel, deblur_image

    sigma = 1 / (math.sqrt(2) * _SPACING)
    blurred = blur_image(photograph, sigma, sampling="cell").round()
    panels = {"original": photograph}
    print(f"\nFig. 2 of the paper: h = {_SPACING} (sigma = {sigma:.3f}), rounded to 8 bits")

    def add_panel(name: str, image: "Array", note: str = "") -> None:
        clipped = np.clip(image, 0, 255)
        psnr = 10 * math.log10(255**2 / np.mean((clipped - photograph) ** 2))
        panels[f"{name}: {psnr:.2f} dB"] = clipped
        print(f"  {name:<36} PSNR {psnr:5.2f} dB{note}")

    add_panel("blurred", blurred)
    chosen = choose_kernel(blurred, sigma, window=_WINDOW)
    kernels = {f"D_{order}": (order, False, 1) for order in _ORDERS}
    shape = "isotropic " if chosen.isotropic else ""
    automatic = f"automatic, window={_WINDOW}, {shape}D_{chosen.order}"
    kernels[automatic] = chosen.order, chosen.isotropic, _WINDOW
    for name, (order, isotropic, window) in kernels.items():
        start = time.perf_counter()
        restored = deblur_image(
            blurred, sigma, order, isotropic=isotropic, window=window, sampling="cell"
        )
        add_panel(name, restored, f"  in {(time.perf_counter() - start) * 1e3:.0f} ms")
    return panels


def _figure(panels: dict[str, "Array"]) -> "Figure":
    """Return a figure with the six panels in two rows."""
    from matplotlib.figure import Figure

    figure = Figure((12, 8.3), dpi=130, layout="constrained")
    figure.suptitle(f"Gaussian blur with h = {_SPACING}, rounded to 8 bits, and its restorations")
    for ax, (title, image) in zip(figure.subplots(2, 3).flat, panels.items(), strict=True):
        ax.imshow(image, cmap="gray", vmin=0, vmax=255)
        ax.set_title(re.sub(r"D_(\d+)", r"$D_{\1}$", title))
        ax.set_axis_off()
    return figure
