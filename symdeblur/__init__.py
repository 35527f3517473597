"""The exact mathematics of Gaussian deblurring, after Hummel, Kimia and Zucker (1987).

>>> import symdeblur as sd
>>> from sympy.abc import x
>>> sd.convolve(sd.Kernel(3), sd.blur(x**3))
x**3
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from .pickles import forward_moved_modules as _forward_moved_modules

__version__ = "0.3.0"

__all__ = [
    "BlurEstimate",
    "Choice",
    "Claim",
    "Kernel",
    "Table",
    "Verdict",
    "blur",
    "blur_image",
    "check",
    "choose_kernel",
    "claims",
    "convolve",
    "deblur",
    "deblur_image",
    "error_bound",
    "estimate_blur",
    "gaussian",
    "gaussian_moment",
    "gaussian_taps",
    "hermite",
    "hermite_moment",
    "lambdify",
    "latex",
    "norm",
    "plot",
    "project",
    "pseudo_inverse",
    "read_image",
    "restoration",
    "table",
    "taps",
    "write_image",
]

# Each module, and the public names that it defines. A module is imported when one of its names is
# first used, so that the command line starts without SymPy.
_LAYERS = {
    "exact": "Kernel blur convolve deblur gaussian gaussian_moment hermite hermite_moment "
    "project pseudo_inverse",
    "typesetting": "latex",
    "proofs": "Claim Verdict check claims",
    "numeric.functions": "lambdify",
    "numeric.norms": "error_bound norm",
    "numeric.tables": "Table table",
    "numeric.taps": "gaussian_taps taps",
    "imaging": "Choice blur_image choose_kernel deblur_image",
    "imaging.estimation.width": "BlurEstimate estimate_blur",
    "files": "read_image write_image",
    "plots": "plot",
}

_forward_moved_modules()

if TYPE_CHECKING:
    from . import restoration
    from .exact import (
        Kernel,
        blur,
        convolve,
        deblur,
        gaussian,
        gaussian_moment,
        hermite,
        hermite_moment,
        project,
        pseudo_inverse,
    )
    from .files import read_image, write_image
    from .imaging import Choice, blur_image, choose_kernel, deblur_image
    from .imaging.estimation.width import BlurEstimate, estimate_blur
    from .numeric.functions import lambdify
    from .numeric.norms import error_bound, norm
    from .numeric.tables import Table, table
    from .numeric.taps import gaussian_taps, taps
    from .plots import plot
    from .proofs import Claim, Verdict, check, claims
    from .typesetting import latex
else:

    def __getattr__(name: str) -> object:
        if name == "restoration":
            return _import_module(".restoration", __name__)
        for layer, names in _LAYERS.items():
            if name in names.split():
                value = globals()[name] = getattr(_import_module(f".{layer}", __name__), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
