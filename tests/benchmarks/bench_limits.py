"""Huge requests, each of which must be answered or refused within seconds under a memory cap.

Each request runs in a process of its own, since one that fails may abort the interpreter. Only the
call is timed, in CPU seconds, and not the building of its arguments. Words on the command line
select the requests whose text holds any of them.

A request that is merely long, and ends within the limits on time and memory, does not belong here.
"""

import ast
import itertools
import multiprocessing
import os
import resource
import signal
import sys
import time
import warnings

os.environ["MPLBACKEND"] = "Agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each thread would reserve address space under the cap.

import numpy as np
import sympy

import symdeblur as sd
from symdeblur import limits

MEMORY_CAP = 4 * 2**30
SECONDS_ALLOWED = 5
SECONDS_TO_BUILD_ARGUMENTS = 10

# Requests that must be answered, and not merely refused in time.
ANSWERED = """
sd.blur(Mul(*[abs(x - i) for i in range(20)]))
sd.blur(Mul(*[1 + Max(x, i) for i in range(20)]))
sd.blur((1 + x + abs(x) + abs(x - 1)) ** 30)
sd.blur(Max(*[i * x + a[i] for i in range(5)]), x)
sd.blur(Min(*[i * x + a[i] for i in range(6)]), x)
sd.blur(Max(*[i * x - i**2 for i in range(40)], evaluate=False))
sd.blur(Mul(*[Heaviside(v) for v in xs[:30]]))
sd.blur(Mul(*[Heaviside(1 - v) for v in xs[:30]]))
sd.blur(Mul(*[abs(v) for v in xs[:30]]))
sd.blur(Mul(*[sin(v) for v in xs[:30]]))
sd.deblur(Mul(*[erf(v / 2) for v in xs[:30]]))
sd.convolve(sd.Kernel(200), Heaviside(x))
sd.convolve(sd.Kernel(5000), x**10)
"""

ANSWERED_OR_REFUSED = """
sd.convolve(sd.Kernel(5000), Heaviside(x))
sd.convolve(sd.Kernel(3000), abs(x - 1))
sd.convolve(sd.Kernel(5000), DiracDelta(x))
sd.convolve(sd.Kernel(5000), erf(x))
sd.convolve(sd.Kernel(5000), exp(-x) * Heaviside(x))
sd.convolve(sd.Kernel(5000), sd.Kernel(5000))
sd.convolve(sd.Kernel(5000), x**n)
sd.convolve(sd.Kernel(2000, t=t), Heaviside(x - a[0]), x)
sd.convolve(sd.Kernel(2000, window=t), Heaviside(x))
sd.convolve(sd.Kernel(500, dim=2), Heaviside(x) * Heaviside(y))
sd.convolve(sd.Kernel(1000, dim=2, isotropic=True), Heaviside(x + y))
sd.convolve(sd.Kernel(2, dim=20), Mul(*[Heaviside(v) for v in xs[:20]]))
sd.convolve(sd.Kernel(0, dim=30), Mul(*[Heaviside(v) for v in xs[:30]]))
sd.convolve(sd.Kernel(n, dim=30), Mul(*[sin(v) for v in xs[:30]]))
sd.convolve(sd.Kernel(n, dim=30), Mul(*[v**4 for v in xs[:30]]))
sd.convolve(sd.Kernel(5000, window=t), x**20000)
sd.convolve(sd.Kernel(1000), Add(*[Heaviside(x - i) for i in range(1000)]))
sd.blur(Mul(*[abs(x - i) for i in range(500)]))
sd.blur(Mul(*[abs(x - a[i]) for i in range(20)]), x)
sd.blur(Mul(*[Heaviside(x - a[i]) for i in range(64)]), x)
sd.blur(Mul(*[Heaviside(a[i] - x) for i in range(20)]), x)
sd.blur(Mul(*[Heaviside(a[i] * x - 1) for i in range(20)]), x)
sd.blur(Piecewise(*[(i, x < a[i]) for i in range(40)], (0, True)), x)
sd.blur(Max(*[i * x + a[i] for i in range(30)], evaluate=False), x)
sd.blur(Max(*[a[i] * x + i for i in range(6)]), x)
sd.blur(Max(*[(x - a[i]) ** 2 for i in range(6)]), x)
sd.blur(abs(Add(*[abs(x - a[i]) for i in range(8)]) - 1), x)
sd.blur(Max(*xs[:12]))
sd.blur(Heaviside(1 - Add(*map(abs, xs[:30]))))
sd.blur(Piecewise((1, And(*[abs(v) < 1 for v in xs[:30]])), (0, True)))
sd.blur(Mul(*[Heaviside(v) for v in xs[:30]]) * exp(-Add(*xs[:30]) ** 2))
sd.blur(Mul(*[Heaviside(x + i * y) for i in range(30)]))
sd.blur(Mul(*[erf(x - i) for i in range(30)]))
sd.blur(Mul(*[DiracDelta(v, 3) for v in xs[:30]]) * exp(Add(*xs[:30])))
sd.blur(Mul(*[sin(2**i * x) for i in range(30)]))
sd.blur(Mul(*[v**2 for v in xs[:64]]))
sd.blur(Mul(*[v**2 for v in xs[:22]]))
sd.blur(Mul(*[v**n for v in xs[:30]]))
sd.blur(Mul(*[Piecewise((x, a[i] > 0), (1, True)) for i in range(30)]), x)
sd.blur(Mul(*[1 + Sum(x**k, (k, i, n)) for i in range(30)]))
sd.blur(Sum(x ** (k + n), (k, 0, 9999), (n, 0, 9999)))
sd.blur(Derivative(exp(-x**2) * erf(x), (x, 5000)))
sd.blur(Derivative(Mul(*[erf(v) for v in xs[:30]]), *xs[:30]))
sd.blur(nested(lambda f: Abs(2 * f - 1, evaluate=False), 30))
sd.blur(nested(lambda f: (f + 1) / (f + 2), 40))
sd.blur(abs(x**2000 - x - 1))
sd.blur(x**5000 * Heaviside(x))
sd.blur(x**3000 * Heaviside(x - 1), t=t)
sd.blur((x + 1) ** 600 * Add(*[Heaviside(x - i) for i in range(1000)]))
sd.blur(DiracDelta(x, 19000))
sd.blur(DiracDelta(x - 1, 3000) * sin(x) * erf(x))
sd.blur(x**20000 * exp(x))
sd.blur(x**2000 * exp(a[0] * x), x, t=t)
sd.blur(x**2000 * y**2000)
sd.blur(SparseMatrix(8000, 8000, {(0, 0): x**2}))
sd.blur(x * y, covariance=np.broadcast_to(1.0, (8000, 8000)))
sd.project(Heaviside(x), 5000)
sd.project(abs(x - a[0]), 3000, x)
sd.project(Mul(*[Heaviside(v) for v in xs[:30]]), 5)
sd.pseudo_inverse(exp(x + y + z), 500)
sd.hermite(20000, Poly(x**50 + x + 1))
sd.hermite(50, Add(*map(sqrt, primerange(100))))
sd.hermite(3, nested(lambda f: (f + 1) / (f + 2), 40))
sd.hermite_moment(10000, 20000)
sd.gaussian_moment(20000)
sd.gaussian(x, t=nested(lambda f: (f + 1) / (f + 2), 40))
sd.Kernel(4000, dim=2).polynomial
sd.Kernel(2, dim=22).polynomial
sd.Kernel(5000, dim=2, isotropic=True).polynomial
sd.Kernel(5000, window=t).expr
sd.Kernel(5000)(Rational(10**5000 + 1, 10**5000))
sd.Kernel(100, dim=30).diff(*xs[:30])
sd.Kernel(3).diff(x, 10**6)
sd.norm(sd.Kernel(5000), 1, dps=100000)
sd.norm(sd.Kernel(5000), 1)
sd.norm(sd.Kernel(5000, dim=64, isotropic=True), oo, dps=50)
sd.norm(x**20000 * exp(-x**2), 2)
sd.error_bound(sd.Kernel(5000, dim=64), 1, noise=1)
sd.table([sd.Kernel(i) for i in range(5000)], range(5000), dps=50)
sd.table(sd.Kernel(3), range(10**12))
sd.table(sd.Kernel(3), itertools.count())
sd.table(sd.Kernel(5000), range(20000), dps=100000)
sd.table(sd.Kernel(3), np.broadcast_to(1.0, 10**10))
sd.table(Mul(*[erf(v) for v in xs[:30]]), [[1] * 30])
sd.table(Mul(*[erfc(x - i) for i in range(30)]), [0])
sd.table(Mul(*[abs(x - i) for i in range(40)]), [0.5])
sd.table(nested(lambda f: (f + 1) / (f + 2), 40), [0])
sd.table(exp(exp(exp(exp(x)))), [10])
sd.table(sin(exp(x)), [10**9])
sd.lambdify(Mul(*[Heaviside(v) for v in xs[:30]]))
sd.lambdify(nested(lambda f: (f + 1) / (f + 2), 40))
sd.lambdify(sd.Kernel(5000, dim=64))
sd.lambdify(sd.Kernel(3))(np.broadcast_to(1.0, 10**10))
sd.taps(5000, 2000)
sd.taps(5000, 2000, window=100, dps=100000)
sd.taps(5000, 1, radius=10**6)
sd.taps(5000, 2000, sampling="cell", dps=1000)
sd.gaussian_taps(2000, radius=10**6, dps=100000)
sd.latex(sd.Kernel(5000, dim=64))
sd.latex(sd.Kernel(5000, dim=64, isotropic=True), form="laguerre")
sd.latex(nested(lambda f: (f + 1) / (f + 2), 40))
sd.latex(nested(lambda f: 1 / (1 + f), 60))
sd.latex(SparseMatrix(8000, 8000, {(0, 0): x}))
sd.plot(*[sd.Kernel(i) for i in range(5000)])
sd.plot(sd.Kernel(5000, dim=2))
sd.plot(sin(10**9 * x) * exp(-x**2))
sd.check(*[SparseMatrix(8000, 8000, {(0, 0): x})] * 2)
sd.check(sd.Kernel(5000, dim=64), 0)
sd.check(nested(lambda f: (f + 1) / (f + 2), 40), 0)
sd.check((x + y + z + 1) ** 10**6, 0)
sd.check(Sum(k**k, (k, 1, 10**12)), 0)
sd.check(*range(10**6))
sd.blur_image(np.ones((2,) * 24), 1)
sd.deblur_image(np.ones((64, 64)), 2000, 5000)
sd.deblur_image(np.ones((64, 64)), 1, 5000, isotropic=True)
sd.deblur_image(np.ones((3,) * 12), 1, 20, isotropic=True)
sd.deblur_image(np.ones((32, 32, 32)), 100, 9, isotropic=True)
sd.deblur_image(np.ones((1024, 1024)), 2, 9, dps=100000)
sd.deblur_image(noise((2,) * 21), "auto")
sd.choose_kernel(noise((64, 64)), 2000)
sd.choose_kernel(noise((4,) * 10), 1)
sd.estimate_blur(noise((4,) * 10))
sd.restoration.inverse(noise((2048, 2048)), 2, dps=1000)
sd.restoration.inverse(noise((256, 256)), 2000)
sd.restoration.inverse(noise(10**5), 50)
sd.restoration.wiener(noise((2,) * 21), 1)
sd.restoration.wiener(noise((64, 64)), 2000, radius=10**6)
sd.restoration.band_limited(noise((4,) * 10), 1)
sd.restoration.norm_bounded(noise((64, 64)), 2000)
sd.restoration.box_constrained(noise((64, 64)), 2000)
sd.restoration.partial(noise((64, 64)), 2000, 1, order=5000)
"""


def nested(function, depth):
    """function(function(… x …)), which shares its subtrees."""
    f = sympy.Symbol("x")
    for _ in range(depth):
        f = function(f)
    return f


def names():
    """The names that the requests use."""
    x, y, z, t = sympy.symbols("x y z t")
    k, n = sympy.symbols("k n", integer=True, nonnegative=True)
    own = {symbol.name: symbol for symbol in (x, y, z, t, k, n)}
    own |= {"xs": sympy.symbols("x1:65"), "a": sympy.symbols("a:64")}
    own |= {"sd": sd, "np": np, "itertools": itertools, "nested": nested}
    own["noise"] = lambda shape: np.random.default_rng(0).random(shape)
    return {name: getattr(sympy, name) for name in sympy.__all__} | own


def prepare(request):
    """Evaluate the arguments of the request's outermost call, and return that call."""
    tree, namespace = ast.parse(request, mode="eval"), names()
    if not isinstance(tree.body, ast.Call):
        return lambda: eval(request, namespace)
    function = ast.unparse(tree.body.func)
    tree.body.func = ast.parse("lambda *args, **keywords: (args, keywords)", mode="eval").body
    args, keywords = eval(ast.unparse(tree), namespace)
    return lambda: eval(function, namespace)(*args, **keywords)


def run(request, seconds, connection):
    """In the child: send the outcome and the CPU time, unless a timer or the cap ends it first."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    signal.setitimer(signal.ITIMER_PROF, SECONDS_TO_BUILD_ARGUMENTS)
    call = prepare(request)
    signal.setitimer(signal.ITIMER_PROF, seconds)  # Its signal also ends a call into C.
    start = time.process_time()
    try:
        call()
        outcome = "answered"
    except ValueError:
        outcome = "refused"
    except Exception as error:
        outcome = type(error).__name__
    connection.send((outcome, time.process_time() - start))


def measure(request):
    """The outcome of a request, and its CPU time if it ended."""
    seconds = SECONDS_ALLOWED + (limits.PROOF_SECONDS if request.startswith("sd.check") else 0)
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=run, args=(request, seconds, theirs))
    child.start()
    child.join()
    if ours.poll():
        return ours.recv()
    return "unfinished" if child.exitcode == -signal.SIGPROF else "aborted", None


def main(words):
    for name in sd.__all__:
        getattr(sd, name)  # Load every layer once, and not in each child's time.
    print("| Request | Outcome | CPU time |\n| --- | --- | --- |", flush=True)
    failures = 0
    for requests, acceptable in [
        (ANSWERED, {"answered"}),
        (ANSWERED_OR_REFUSED, {"answered", "refused"}),
    ]:
        for request in requests.strip().splitlines():
            if words and not any(word in request for word in words):
                continue
            outcome, seconds = measure(request)
            if outcome not in acceptable:
                failures, outcome = failures + 1, f"**FAILED: {outcome}**"
            duration = "" if seconds is None else f"{seconds:.2f} s"
            print(f"| `{request}` | {outcome} | {duration} |", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
