"""The benchmark's problems, each as a formula for entroprox and as NumPy code for SciPy. All but two are generated."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

Vector = np.ndarray
Matrix = np.ndarray | sp.csr_array


@dataclass
class Problem:
    name: str
    formula: str
    data: dict[str, Any]
    value_and_gradient: Callable[[Vector], tuple[float, Vector]]
    x0: Vector
    lower: Vector = field(default_factory=lambda: np.zeros(1))
    upper: Vector = field(default_factory=lambda: np.full(1, np.inf))
    # Builds the objective of a CVXPY variable, and whether its optimum is minus ours.
    quasiconvex: Callable[[Any, Any], tuple[Any, bool]] | None = None

    def save(self, folder: Path) -> None:
        """Write the problem as solver_run reads it: a description, and each array as raw doubles."""
        folder.mkdir(parents=True, exist_ok=True)
        shapes = {}
        for name, value in {**self.data, "x0": self.x0, "lower": self.lower, "upper": self.upper}.items():
            if sp.issparse(value):
                entries = value.tocoo()
                np.concatenate([entries.row, entries.col, entries.data]).astype("<f8").tofile(folder / name)
            else:
                value.astype("<f8").tofile(folder / name)
            shapes[name] = {"Dims": value.shape, "Sparse": sp.issparse(value)}
        (folder / "problem.json").write_text(json.dumps({"Formula": self.formula, "Arrays": shapes}))


def transposed(a: Matrix) -> Matrix:
    """Return the form of a's transpose that multiplies fastest."""
    return a.T.tocsr() if sp.issparse(a) else a.T


def least_squares(name: str, a: Matrix, b: Vector) -> Problem:
    at = transposed(a)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        r = a @ x - b
        return r @ r / 2, at @ r

    return Problem(name, "g(x) = sumsq(A@x - b)/2", {"A": a, "b": b}, value_and_gradient, np.ones(a.shape[1]))


def random_least_squares(n: int, *, dense: bool, decades: int = 0) -> Problem:
    """A is 2n×n, with 10 entries a column if sparse. About half of the optimum's variables are 0."""
    random = np.random.default_rng(n + decades)
    if dense:
        a = random.standard_normal((2 * n, n))
    else:
        places = random.integers(2 * n, size=10 * n), np.repeat(np.arange(n), 10)
        a = sp.csr_array((random.standard_normal(10 * n), places), shape=(2 * n, n))
        a.indices, a.indptr = a.indices.astype(np.int32), a.indptr.astype(np.int32)
    b = a @ random.standard_normal(n) + 0.1 * random.standard_normal(2 * n)
    name = f"{'Dense' if dense else 'Sparse'} least squares"
    if decades:
        scales = 10 ** (decades * (random.random(n) - 0.5))
        a = a * scales if dense else sp.csr_array(a @ sp.diags_array(scales))
        name += f", columns over {decades} decades"
    return least_squares(name, a, b)


def deblurring(side: int, dimensions: int) -> Problem:
    """Poisson counts of a few sources behind a Gaussian blur, on a background of 1."""
    random = np.random.default_rng(side)
    width = 2.0 if dimensions == 1 else 1.0
    offsets = np.arange(-3 * int(width), 3 * int(width) + 1)
    kernel = np.exp(-((offsets / width) ** 2) / 2)
    blur = sp.diags_array(kernel / kernel.sum(), offsets=offsets, shape=(side, side))
    a = sp.csr_array(blur if dimensions == 1 else sp.kron(blur, blur))
    n = a.shape[1]
    counts = random.poisson(a @ (200 * random.random(n) * (random.random(n) < 0.15)) + 1).astype(float)
    at = transposed(a)
    # With this constant the objective is the Kullback-Leibler divergence, and has no offset to hide an error.
    constant = np.array([counts @ np.log(np.maximum(counts, 1)) - counts.sum()])

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        mean = a @ x + 1
        return mean.sum() - counts @ np.log(mean) + constant[0], at @ (1 - counts / mean)

    formula = "g(x) = sum(A@x + 1 - y*log(A@x + 1)) + c[0]"
    data = {"A": a, "y": counts, "c": constant}
    return Problem(f"Poisson deblurring, {dimensions}-D", formula, data, value_and_gradient, np.ones(n))


def obstacle(side: int) -> Problem:
    """A loaded membrane on the unit square, above a wavy obstacle."""
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    m = sp.csr_array(sp.kronsum(line, line))
    t = np.arange(1, side + 1) / (side + 1)
    floor = np.outer(np.sin(3.2 * t), np.sin(3.3 * t)).ravel()
    load = np.full(side * side, 1 / (side + 1) ** 2)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        mx = m @ x
        return x @ mx / 2 - load @ x, mx - load

    formula = "g(x) = quad(x, M)/2 - dot(c, x)"
    return Problem("Obstacle", formula, {"M": m, "c": load}, value_and_gradient, np.ones(side * side), lower=floor)


def ratio(top: float, bottom: float, d_top: Vector, d_bottom: Vector) -> tuple[float, Vector]:
    return top / bottom, (d_top - top / bottom * d_bottom) / bottom


def linear_ratio(n: int) -> Problem:
    random = np.random.default_rng(1)
    a, c = random.random(n) + 0.1, random.random(n) + 0.1
    return Problem(
        "Ratio of linear functions",
        "g(x) = (dot(a, x) + 10)/(dot(c, x) + 1)",
        {"a": a, "c": c},
        lambda x: ratio(a @ x + 10, c @ x + 1, a, c),
        np.ones(n),
        upper=np.full(1, 5.0),
        quasiconvex=lambda _, x: ((a @ x + 10) / (c @ x + 1), False),
    )


def residual_ratio(n: int) -> Problem:
    random = np.random.default_rng(2)
    a, b, c = random.standard_normal((2 * n, n)), 10 * random.standard_normal(2 * n), random.random(n)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        r = a @ x - b
        length = np.sqrt(r @ r)
        return ratio(length, c @ x + 1, a.T @ r / length, c)

    return Problem(
        "Ratio of a norm to a linear function",
        "g(x) = norm(A@x - b)/(dot(c, x) + 1)",
        {"A": a, "b": b, "c": c},
        value_and_gradient,
        np.ones(n),
        upper=np.full(1, 5.0),
        quasiconvex=lambda cp, x: (cp.norm(a @ x - b) / (c @ x + 1), False),
    )


def quadratic_ratio(n: int) -> Problem:
    random = np.random.default_rng(4)
    a, c = random.standard_normal((2 * n, n)) / np.sqrt(n), random.random(n)
    b = random.standard_normal(2 * n)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        r = a @ x - b
        return ratio(r @ r + 1, c @ x + 1, 2 * (a.T @ r), c)

    return Problem(
        "Ratio of a quadratic to a linear function",
        "g(x) = (sumsq(A@x - b) + 1)/(dot(c, x) + 1)",
        {"A": a, "b": b, "c": c},
        value_and_gradient,
        np.ones(n),
        upper=np.full(1, 5.0),
        quasiconvex=lambda cp, x: ((cp.sum_squares(a @ x - b) + 1) / (c @ x + 1), False),
    )


def efficiency(n: int) -> Problem:
    """The rate of n radio channels for each unit of power."""
    gain = np.random.default_rng(3).exponential(5, n)
    return Problem(
        "Ratio of rate to power",
        "g(x) = -sum(log1p(a*x))/(sum(x) + 20)",
        {"a": gain},
        lambda x: ratio(-np.log1p(gain * x).sum(), x.sum() + 20, -gain / (1 + gain * x), np.ones(n)),
        np.ones(n),
        upper=np.full(1, 5.0),
        quasiconvex=lambda cp, x: (cp.sum(cp.log1p(cp.multiply(gain, x))) / (cp.sum(x) + 20), True),
    )


def problems(data: Path | None) -> Iterator[Problem]:
    """Yield every problem. The two Harwell-Boeing matrices are read from data/mtx, if data is given."""
    for name in ("well1033", "illc1033") if data else ():
        a, b = (scipy.io.mmread(data / "mtx" / f"{name}{suffix}.mtx") for suffix in ("", "_rhs1"))
        yield least_squares(name, sp.csr_array(a), b.ravel())
    for n in (50, 500, 2000):
        yield random_least_squares(n, dense=True)
    for n in (1000, 20000, 100000):
        yield random_least_squares(n, dense=False)
    yield random_least_squares(200, dense=True, decades=3)
    yield random_least_squares(1000, dense=False, decades=2)
    yield deblurring(200, 1)
    yield deblurring(64, 2)
    yield obstacle(60)
    yield linear_ratio(100)
    yield residual_ratio(100)
    yield quadratic_ratio(50)
    yield efficiency(200)
