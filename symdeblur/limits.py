"""The limits on the size of a request, and the functions that enforce them.

Each constant is the largest value that is accepted: ``ORDER`` is the highest order, and ``DIGITS``
the most digits. Every layer checks its limits before the work starts, so that a request that would
exhaust time or memory raises ValueError at once.
"""

from .arguments import shown

# Exact mathematics
ORDER = 5_000  # of a kernel
GENERAL_WINDOW_ORDER = 400  # of a kernel whose window is a symbol, or has an irrational square
DIMENSIONS = 64  # of a kernel
DEGREE = 20_000  # of a polynomial
SYMBOLIC_DEGREE = 200  # of a polynomial that a kernel of symbolic order is applied to
NORM_DEGREE = 1_000  # of the polynomial in a 1-norm or an ∞-norm that is rounded
EXACT_NORM_DEGREE = 100  # of the polynomial in a 1-norm or an ∞-norm that is exact
TERMS = 5_000_000  # in one exact result
EXPONENTIALS = 10_000  # in one function, once its sines and cosines are multiplied out
DETERMINANT_TERMS = 200  # of the matrix of a quadratic with symbolic entries
PIECES = 1_000  # of one piecewise function
SYMBOLIC_LINES = 16  # in one Max or Min of lines whose offsets hold symbols
BREAK_PARTS = 2_000  # in the position of one break, when symbols leave the order of breaks open
UNKNOWN_SIGNS = 2  # of parameters, on which the position of one break depends
MATRIX_ENTRIES = 1_000_000  # of a matrix of functions, zeros included
NESTED_SUMS = 6  # in the blur of one product of symbolic degrees

# Long numbers, and tables and arrays of them
DIGITS = 100_000  # of one number
VALUE_DIGITS = 10**7  # of one exact result
RADICAND_DIGITS = 1_000  # of a fraction under a square root, less its primes below 1,000
TOTAL_DIGITS = 10**9  # in one polynomial, table or arbitrary-precision array
PRECISE_SAMPLES = 2**25  # in one array of mpf, each of which takes 200 bytes before its digits
ESTIMATED_AXES = 20  # blurred, of an array whose noise is estimated; one more would need 4 GB
PRECISE_AXES = 32  # of one array of mpf; NumPy iterates over no more
COORDINATES = 4_000_000  # of all points of one table
TABLE_VALUES = 2**24  # in all columns of one table; each takes 150 bytes before its digits
FLOAT_VALUES = 2**31  # that a function of `lambdify` returns from one call
EXPONENT_DIGITS = 1_000  # of the decimal exponent of a kernel's value

# Filters
RADIUS = 1_000_000  # of the taps that a user asks for
LEAST_SIGMA_EXPONENT = -400  # A sigma in pixels is either 0 or at least 10 to this power.
SIGMA = 2_000  # in pixels
WINDOW = 100  # The window of a filter lies between 1/WINDOW and WINDOW.
PADDED_SAMPLES = 2**30  # of a small image with the borders that the isotropic kernel adds

# Expressions typed on the command line
EXPRESSION_BYTES = 100_000  # of the text, in UTF-8
EXPRESSION_DEPTH = 200  # brackets and powers inside one another
FUNCTION_DEPTH = 8  # functions, roots and denominators inside one another, in typed text
ARGUMENT_DIGITS = 1_000  # of a typed number inside a function, and of all numbers under roots
ROOT = 16  # the denominator of a typed exponent
LONG_NUMBERS = 20  # in typed text: Σ (digits / DIGITS)² over the numbers that it makes

# Image files
IMAGE_SAMPLES = 2**31  # in one file, judged from its header
PNG_SIDE = 1_000_000  # libpng's own limit
JPEG_SIDE = 65_500  # libjpeg's own limit
PROFILE_BYTES = 2**24  # of a PNG's colour profile, unpacked

# Proofs
PROOF_SECONDS = 20  # of CPU for one verdict: half for a proof, the rest for instances
CLAIM_PARTS = 100_000  # of the expression tree of one claim
CLAIM_DEPTH = 100  # of that tree

# Every call
SECONDS = 1_800  # the estimated running time of one call
MEMORY = 3 * 2**30  # bytes, estimated, for one exact result and the work on it
EXPRESSION_PARTS = 1_000_000  # of an expression tree that repeats the parts that it stores


def enforce(what: str, value: float, limit: float) -> None:
    """Refuse a quantity that is above its limit."""
    if value > limit:
        raise ValueError(f"{what} is {shown(value)}, above the limit of {limit:,}")


def enforce_cost(what: str, seconds: float, advice: str) -> None:
    """Refuse work that passes every single limit but would run for too long."""
    if seconds > SECONDS:
        raise ValueError(
            f"{what} would take an estimated {seconds / 60:,.0f} minutes, "
            f"above the limit of {SECONDS // 60}; {advice}"
        )


def enforce_memory(what: str, estimated_bytes: float, advice: str) -> None:
    """Refuse work that would need too much memory. FLINT aborts the process if it runs out."""
    if estimated_bytes > MEMORY:
        raise ValueError(
            f"{what} would take an estimated {estimated_bytes / 2**30:.3g} GiB of memory, "
            f"above the limit of {MEMORY // 2**30}; {advice}"
        )
