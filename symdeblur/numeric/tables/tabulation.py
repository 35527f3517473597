"""`table` and `Table`: correctly rounded values of functions at exact points.

`certified` computes the digits. A `Table` keeps them as decimals, so printing, saving and loading
never round again.
"""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, TypeAlias, TypeVar, overload

from mpmath import mpf
from sympy import Expr

from ... import limits
from ...arguments import as_path, integer, shown
from ...atomic import StrPath
from ...exact.kernel import Kernel
from ...extras import needs
from ...parameters import Real
from ...pickles import Reduced, public_call
from ...typesetting import latex
from ...typesetting.printer import Printer
from ..balls import certifiable
from ..certified import Form, Point, enforce_count, enforce_size, enforce_total_cost, values_at
from ..columns import (
    Function,
    Functions,
    Of,
    as_list,
    describe,
    is_several,
    make_columns,
    make_forms,
    read_functions,
)
from ..rounding import Rounded, as_mpfs
from . import formats, screen
from .documents import function_fields, functions_in, read_document, version_for
from .number_text import decode

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = object  # pandas is optional, and slow to import

Points: TypeAlias = Iterable[Real | Iterable[Real]]
Row: TypeAlias = tuple[Expr | mpf, ...]
Value = TypeVar("Value")

# A longer table is shortened to its two ends.
_MOST_PRINTED_ROWS = 1001
_MOST_HTML_ROWS = 101
# A notebook gets the LaTeX of a table only if its values fill at most this many lines.
_MOST_LATEX_LINES = 200
_DIGITS_PER_LATEX_LINE = 60


@dataclass(frozen=True, repr=False)
class Table(Generic[Value]):
    """Correctly rounded values of functions at exact points.

    Tables are made by `table` or `Table.load`, and are immutable. A table is a sequence of rows,
    each with the coordinates of a point followed by the values there. It prints as aligned text,
    and `latex` typesets it.

    Parameters
    ----------
    kernel : Kernel, Expr, tuple or mapping
        The function or functions that were tabulated.
    of : {"kernel", "multiplier"}
        Whether the values are those of the functions or of the kernels' Fourier transforms.
    dps : int
        The number of significant decimal digits of each value.
    points : tuple
        The points, as exact SymPy numbers. With several variables, each point is a tuple.
    _digits : tuple
        The decimal digits of all values, row by row. This is private: use `values`.

    See Also
    --------
    table : Compute a table.
    Table.load : Read a saved table.

    Examples
    --------
    >>> import symdeblur as sd
    >>> T = sd.table([sd.Kernel(1), sd.Kernel(3)], [0, 0.5, 1], dps=8)
    >>> print(T)
    D_1, D_3: 3 points, 8 digits
    x    D_1         D_3
    0    0.56418958  1.1283792
    0.5  0.43939129  0.65908693
    1    0.20755375  0
    >>> len(T), T[1]
    (3, (1/2, mpf('0.43939129'), mpf('0.65908693')))
    """

    kernel: Function | Functions = field(hash=False)  # A mapping has no hash.
    of: Of
    dps: int
    points: tuple[Expr | Point, ...]
    _digits: tuple[Rounded, ...]

    def __post_init__(self) -> None:
        if not isinstance(self._digits[0], Rounded):  # A pickle holds plain pairs and dicts.
            digits = tuple(map(Rounded._make, self._digits))
            vars(self).update(kernel=read_functions(self.kernel), _digits=digits)

    @cached_property
    def values(self) -> tuple[Value, ...]:
        """The values, with one item for each point.

        An item is an ``mpmath.mpf`` that prints its `dps` digits, whatever ``mpmath.mp.dps`` is. If
        the table was made from a list or a dict, an item is a tuple with one mpf for each column.

        Returns
        -------
        tuple
            The values, in the order of `points`.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.table(sd.Kernel(3), [0, 0.5], dps=6).values
        (mpf('1.12838'), mpf('0.659087'))
        """
        numbers = as_mpfs(self._digits, self.dps)
        if not is_several(self.kernel):
            return tuple(numbers)
        width = len(numbers) // len(self)
        rows = (tuple(numbers[start : start + width]) for start in range(0, len(numbers), width))
        return tuple(rows)  # type: ignore[arg-type]

    def to_pandas(self) -> DataFrame:
        """Return the table as a pandas DataFrame that keeps every digit.

        Returns
        -------
        pandas.DataFrame
            One row for each point, with the column names of the CSV file. The columns have the
            dtype object, and hold SymPy numbers for the points and mpf for the values.

        Raises
        ------
        ModuleNotFoundError
            If pandas is not installed.

        See Also
        --------
        Table.save : Write the table to a file.

        Examples
        --------
        >>> import symdeblur as sd
        >>> sd.table({"sharp": sd.Kernel(3)}, [0.5], dps=24).to_pandas()
             x                       sharp
        0  1/2  0.659086934201583595570293
        """
        with needs("pandas"):
            import pandas
        return pandas.DataFrame(list(self), columns=list(self._sheet.header), dtype=object)

    def save(self, path: StrPath) -> None:
        """Write the table to a file, in the format that the suffix of its name says.

        If writing fails, an existing file is left as it was.

        Parameters
        ----------
        path : str or os.PathLike
            The file to write. Its suffix is ``.csv`` for a header and one line for each point,
            ``.json`` for the whole table in the format that `Table.load` reads, ``.tex`` for LaTeX
            arrays that fit the page, or ``.h`` for C arrays of doubles.

        Raises
        ------
        ValueError
            If the suffix is another one, or if a value is too large for a C header.
        OSError
            If the file cannot be written.

        See Also
        --------
        Table.load : Read a table from its JSON file.
        latex : Return the table as one LaTeX formula.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import symdeblur as sd
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     sd.table(sd.Kernel(3), [0.5, 1], dps=20).save(f"{folder}/d3.csv")
        ...     print(pathlib.Path(folder, "d3.csv").read_text(), end="")
        x,value
        0.5,0.65908693420158359557
        1,0
        """
        formats.save(self._sheet, path)

    @staticmethod
    def load(path: StrPath) -> Table[Any]:
        """Read a table from a JSON file that this or an earlier release has saved.

        No text in the file is run as code, and the values are not computed again.

        Parameters
        ----------
        path : str or os.PathLike
            The file that `Table.save` wrote with the suffix ``.json``.

        Returns
        -------
        Table
            A table that is equal to the saved one.

        Raises
        ------
        ValueError
            If the file is not a table, does not match its checksum, or has a newer format.
        OSError
            If the file cannot be read.

        See Also
        --------
        Table.save : Write a table to a file.

        Examples
        --------
        >>> import tempfile
        >>> import symdeblur as sd
        >>> T = sd.table(sd.Kernel(3), [0.5, 1])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     T.save(f"{folder}/d3.json")
        ...     sd.Table.load(f"{folder}/d3.json") == T
        True
        """
        data = as_path(path).read_bytes()
        try:
            return _from_document(read_document(data))
        except (ValueError, TypeError, AttributeError, IndexError, RecursionError) as error:
            raise ValueError(f"cannot load {shown(os.fspath(path))}: {error}") from None

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))

    @overload
    def __getitem__(self, row: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, row: slice) -> list[Row]: ...
    def __getitem__(self, row: SupportsIndex | slice) -> Row | list[Row]:
        if isinstance(row, slice):
            return [self[i] for i in range(len(self))[row]]
        point, values = self.points[operator.index(row)], self.values[row]
        return *_as_tuple(point), *_as_tuple(values)

    def __repr__(self) -> str:
        return f"<Table of {self._caption}>"

    def __str__(self) -> str:
        rows = screen.excerpt(self._sheet.cells, len(self), _MOST_PRINTED_ROWS)
        return screen.as_text(self._caption, self._sheet.header, rows)

    def _repr_html_(self) -> str:
        """Let a notebook show the table as HTML."""
        rows = screen.excerpt(self._sheet.cells, len(self), _MOST_HTML_ROWS)
        return screen.as_html(self._caption, self._sheet.header, rows)

    def _latex(self, printer: Printer) -> str:
        """Let `latex` print the table as an array."""
        return formats.latex_array(self._sheet, printer._print)

    def _repr_latex_(self) -> str | None:
        """Let a notebook show the table as LaTeX, unless it is long."""
        # A notebook that is exported to PDF then shows the short repr, and not pages of digits.
        lines_per_value = 1 + self.dps // _DIGITS_PER_LATEX_LINE
        if len(self._digits) * lines_per_value > _MOST_LATEX_LINES:
            return None
        return rf"$\displaystyle {latex(self)}$"

    def __reduce__(self) -> Reduced:
        given = dict(self.kernel) if isinstance(self.kernel, Mapping) else self.kernel
        digits = tuple(map(tuple, self._digits))
        return public_call("Table", given, self.of, self.dps, self.points, digits)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle of release 0.1.0, less its `values`, which print too many digits."""
        vars(self).update({name: item for name, item in state.items() if name != "values"})

    @property
    def _caption(self) -> str:
        """The first line of the printed table."""
        points = "1 point" if len(self) == 1 else f"{len(self):,} points"
        digits = "1 digit" if self.dps == 1 else f"{self.dps:,} digits"
        return f"{describe(self.kernel, self.of)}: {points}, {digits}"

    @cached_property
    def _sheet(self) -> formats.Sheet:
        """The contents of the table, as the writers of files take them."""
        columns = make_columns(self.kernel, self.of)
        first, axes = columns[0].function, columns[0].variables
        subject = describe(self.kernel, self.of)
        if isinstance(first, Kernel) and self.of == "multiplier":
            axes = (*first.frequencies, *axes[first.dim :])
            subject = subject[0].upper() + subject[1:]
        return formats.Sheet(
            kind="table",
            title=f"{subject} to {self.dps} digits",
            fields={**function_fields(self.kernel), "of": self.of, "dps": self.dps},
            headings=[*map(latex, axes), *(column.heading for column in columns)],
            points=list(map(_as_tuple, self.points)),
            values=self._digits,
            variables=[x.name for x in columns[0].variables],
            names=[column.name for column in columns] if is_several(self.kernel) else (),
            version=version_for(self.kernel),
        )


@overload
def table(
    kernel: Functions, points: Points, *, dps: int = 50, of: Of = "kernel"
) -> Table[tuple[mpf, ...]]: ...
@overload
def table(kernel: Function, points: Points, *, dps: int = 50, of: Of = "kernel") -> Table[mpf]: ...
def table(
    kernel: Function | Functions, points: Points, *, dps: int = 50, of: Of = "kernel"
) -> Table[mpf] | Table[tuple[mpf, ...]]:
    """Tabulate functions at exact points, correctly rounded to any number of digits.

    Parameters
    ----------
    kernel : Kernel, Expr, Poly, Lambda, list or dict
        The function to tabulate: a kernel, or a formula. A formula may be anything that `blur`
        takes or returns, and any elementary function of that, such as ``Abs(restored - f)``. A list
        of functions gives one column for each, and a dict also names the columns by its keys:
        strings, integers or symbols.

        ``sympy.Lambda((x, s), formula)`` names the variables and their order. Any symbol may be a
        variable: a coordinate, a width, a position or a rate. The variables of a bare expression
        are its coordinates x, y and z, or else all its symbols, sorted by name. Those of a Kernel
        are its coordinates, then any symbols in its width, then any in its window.
    points : iterable
        The points, as real numbers. With several variables, each point is a tuple, or a row of an
        array or a DataFrame. The numbers are exact: the float 0.1 stands for 1/10, and SymPy
        numbers such as ``sqrt(2)`` are allowed.
    dps : int, default 50
        The number of significant decimal digits of each value.
    of : {"kernel", "multiplier"}, default "kernel"
        For kernels, whether to tabulate the kernel itself or its Fourier transform. The points of
        the transform are angular frequencies, in radians per unit of length.

    Returns
    -------
    Table
        The points and the values, which can be printed, typeset and saved.

    Raises
    ------
    TypeError
        If a function is not a Kernel or a SymPy expression, or a point is not a number.
    ValueError
        If a formula cannot be evaluated or has no real value at a point, a point has the wrong
        number of coordinates, a value cannot be told from zero, or the table would take too long or
        be too large.

    See Also
    --------
    lambdify : The same values as a Python function, also in floats.
    Table.save : Write a table as CSV, JSON, LaTeX or a C header.

    Notes
    -----
    Each value is enclosed by ball arithmetic, at a rising precision until its rounding is certain.
    A value is 0 only if it is proved to be, and a value exactly between two roundings goes to the
    even one. On a sharp edge the value is SymPy's: ``Heaviside(x)`` is 1/2 at 0.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.table(sd.Kernel(3), [0, 1, 100], dps=20).values
    (mpf('1.1283791670955125739'), mpf('0.0'), mpf('-1.2811282125604156748e-4339'))

    A dict gives several named columns:

    >>> from sympy import Heaviside
    >>> from sympy.abc import x
    >>> step = Heaviside(x)
    >>> print(sd.table({"step": step, "blurred": sd.blur(step)}, [-30, 0, 1], dps=6))
    step, blurred: 3 points, 6 digits
    x    step      blurred
    -30  0         1.28233e-393
      0  0.500000  0.500000
      1  1.00000   0.921350

    The peak of a kernel, as a function of its width:

    >>> from sympy import Symbol
    >>> print(sd.table(sd.Kernel(3, sigma=Symbol("s")), [(0, 1), (0, 2)], dps=6))
    Kernel(3, sigma=s): 2 points, 6 digits
    x  s  value
    0  1  0.797885
    0  2  0.398942
    """
    given = read_functions(kernel)
    dps = integer("dps", dps, 1, limits.DIGITS)
    points = _sized_points(points)
    # This first check needs only counts, and comes before any work on each function.
    limits.enforce("the number of coordinates", _length(points), limits.COORDINATES)
    enforce_count(_length(points) * len(as_list(given)), dps)
    columns = make_columns(given, of)
    variables = columns[0].variables
    forms = make_forms(columns)
    enforce_points(forms, len(variables), _length(points), dps)
    exact_points = [_read_point(point, variables) for point in points]
    if not exact_points:
        raise ValueError("points is empty; give at least one")
    if len(forms) > 1:  # `values_at` judges only its own column.
        enforce_total_cost(forms, exact_points, dps)
    rows = zip(*(values_at(form, exact_points, dps) for form in forms), strict=True)
    return _make_table(given, of, dps, exact_points, chain.from_iterable(rows))


def enforce_points(forms: Sequence[Form], dim: int, count: int, dps: int) -> None:
    """Refuse a table of `count` points in `dim` variables if it is beyond the limits."""
    limits.enforce("the number of coordinates", count * dim, limits.COORDINATES)
    enforce_size(forms, count, dps)


def _make_table(
    given: Function | Functions,
    of: Of,
    dps: int,
    points: Sequence[Point],
    values: Iterable[Rounded],
) -> Table[Any]:
    """Return a Table, whose points are plain numbers if there is only one variable."""
    public_points = tuple(x for (x,) in points) if len(points[0]) == 1 else tuple(points)
    return Table(given, of, dps, public_points, tuple(values))


def _as_tuple(item: Any) -> tuple[Any, ...]:
    """Return a tuple unchanged, and any other item in a tuple of one."""
    return item if isinstance(item, tuple) else (item,)


def _is_collection(value: Any) -> bool:
    """Return whether a value is iterable and is not text. An array of no axes is not iterable."""
    try:
        iter(value)
    except TypeError:
        return False
    return not isinstance(value, str | bytes)


def _sized_points(points: Any) -> Any:
    """Return a user's points as a collection with a length. An iterator is cut past the limit."""
    if not _is_collection(points):
        raise TypeError(f"points must be a sequence, such as [0, 0.5], not {shown(points)}")
    if hasattr(points, "itertuples"):  # Iterating over a DataFrame gives the labels of its columns.
        points = points.itertuples(index=False)
    if hasattr(points, "__len__"):
        return points
    return list(islice(points, limits.COORDINATES + 1))


def _length(points: Any) -> int:
    """Return the number of points, also for a range that is too long for ``len``."""
    try:
        return len(points)
    except OverflowError:
        return int((points[-1] - points[0]) // points.step) + 1


def _read_point(point: Any, variables: Sequence[Expr]) -> Point:
    """Convert one of a user's points to a tuple with an exact number for each variable."""
    coordinates = point if hasattr(point, "__len__") and _is_collection(point) else (point,)
    if len(coordinates) != len(variables):
        wanted = "a number" if len(variables) == 1 else f"{len(variables)} numbers"
        raise ValueError(
            f"for a function of {', '.join(map(str, variables))} each of the points must be "
            f"{wanted}, not {shown(point)}"
        )
    return tuple([certifiable("a point", x) for x in coordinates])


def _from_document(document: dict[str, Any]) -> Table[Any]:
    """Return the table that a JSON document holds, and refuse a document of the wrong shape."""
    given = read_functions(functions_in(document))
    match document:
        case {"of": of, "dps": dps, "points": list(points), "values": list(values)}:
            columns = make_columns(given, of)
            dps = integer("dps", dps, 1, limits.DIGITS)
            rows = values if is_several(given) else [[value] for value in values]
            rows_are_full = all(isinstance(row, list) and len(row) == len(columns) for row in rows)
            if rows_are_full and len(points) == len(rows) > 0:
                exact_points = [_decode_point(point, columns[0].variables) for point in points]
                digits = (Rounded.read(text, dps) for row in rows for text in row)
                return _make_table(given, of, dps, exact_points, digits)
    raise ValueError("it is damaged: it needs of, dps, and as many values as points in each column")


def _decode_point(data: Any, variables: Sequence[Expr]) -> Point:
    """Return a point from its JSON: a list of numbers, or one number if there is one variable."""
    coordinates = data if len(variables) > 1 and isinstance(data, list) else [data]
    return _read_point(list(map(decode, coordinates)), variables)
