"""Turn a table of covariates into the numeric columns that a regression needs."""

from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from survlab.data.columns import as_column, refuse_rows, shared_index
from survlab.data.lifetimes import Lifetimes
from survlab.data.numbers import as_array, as_floats, refuse_other_kinds
from survlab.data.status import ASKS_EVENT, STATES
from survlab.errors import DataError, FitError
from survlab.results import Array, Immutable

MOST_COLUMNS = 1000
_NUMBERS = Number, np.bool_


class Design(Immutable):
    """The covariates of a regression as a matrix, and the recipe to code new rows alike.

    A text column becomes one indicator for each level but the first (in alphabetical order, or in
    the order of a pandas Categorical). `standardized` holds (matrix - center) / spread: a fit on
    those columns is equally well conditioned in any units.

    >>> table = pd.DataFrame({"age": [60, 70, 65], "sex": ["male", "female", "female"]})
    >>> design = Design(Lifetimes([1, 2, 3]), table)
    >>> design.names, design.encode({"age": 50, "sex": "male"}).tolist()
    (('age', 'sex_male'), [[50.0, 1.0]])
    """

    names: tuple[str, ...]
    levels: dict[Any, list[Any] | None]
    matrix: Array
    center: Array
    spread: Array
    standardized: Array

    def __init__(self, data: Lifetimes, covariates: Any, reserved: tuple[str, ...] = ()) -> None:
        shared_index(data=data.index, covariates=covariates)
        table = _as_table(covariates)
        as_column(table.index.to_numpy(), "covariates", len(data))
        counted = data.weights > 0
        used = table if counted.all() else table[counted]
        levels = {name: _levels(table[name], used[name]) for name in table}
        names = [
            label
            for name, found in levels.items()
            for label in ([str(name)] if found is None else [f"{name}_{x}" for x in found[1:]])
        ]
        if len(names) > MOST_COLUMNS:
            widest = max(levels, key=lambda name: len(levels[name] or ()))
            raise DataError(
                f"The covariates make {len(names):,} columns, and the limit is {MOST_COLUMNS:,}. "
                f"Each different label needs one: is {widest!r} an identifier, or free text?"
            )
        for name in names:
            if [*names, *reserved].count(name) > 1:
                raise DataError(f"Two parameters would be called {name!r}. Rename the column.")
        self._set(names=tuple(names), levels=levels)

        # A column at a time in memory, which is how the sums below read it.
        matrix, encoded = np.zeros((len(data), len(names)), order="F"), self.encode(used)
        for j, name in enumerate(names):
            matrix[counted, j] = column = encoded[:, j].copy()
            if np.ptp(column) <= 1e-14 * np.abs(column).max():
                raise _constant(name)
        center = data.weights @ matrix / data.n
        spread = np.sqrt(data.weights @ (matrix - center) ** 2 / data.n)
        standardized = (matrix - center) / spread
        standardized[~counted] = 0
        _refuse_dependent_columns(standardized, names)
        self._set(matrix=matrix, center=center, spread=spread, standardized=standardized)

    def centered(self, weights: Array, strata: Array | None = None) -> tuple[Array, Array]:
        """The matrix less the means of each row's stratum, and those means, a row a stratum."""
        if strata is None:
            return (self.matrix - self.center) * (weights > 0)[:, None], self.center[None]
        strata = strata.clip(0)  # a row of weight 0 has none
        totals = np.zeros((strata.max() + 1, len(self.names)))
        np.add.at(totals, strata, weights[:, None] * (self.matrix - self.center))
        means = self.center + totals / np.bincount(strata, weights)[:, None]
        return (self.matrix - means[strata]) * (weights > 0)[:, None], means

    def encode(self, covariates: Any) -> Array:
        """The matrix for new rows, given as a table or as a dict from column names to values."""
        table = self.table(covariates)
        blocks = [np.empty((len(table), 0))]
        for name, levels in self.levels.items():
            column, what = table[name], f"Covariate {name!r}"
            _refuse_missing(column)
            if levels is None:
                values = as_array(column)
                refuse_other_kinds(values, what)
                numbers = as_floats(pd.to_numeric(values, errors="coerce"), what)
                bad = ~np.isfinite(numbers)
                problem = f"{what} is not a finite number"
                refuse_rows(bad, problem, "Correct it.", table.index, column.array)
                blocks.append(numbers[:, None])
            else:
                known, given = (pd.Index(list(x), dtype=object) for x in (levels, column))
                codes = known.get_indexer(given)
                advice = f"The levels in the fit are {levels}."
                problem = f"{what} has an unknown level"
                refuse_rows(codes < 0, problem, advice, table.index, column.array)
                blocks.append(codes[:, None] == np.arange(1, len(levels)))
        return np.hstack(blocks)

    def table(self, covariates: Any) -> pd.DataFrame:
        """New rows as a table of the columns that the fit used."""
        if isinstance(covariates, pd.Series) and covariates.name not in self.levels:
            covariates = covariates.to_dict()  # one row of a table
        table = _as_table(covariates)
        absent = [name for name in self.levels if name not in table]
        if absent:
            raise DataError(f"The fit needs the covariates {absent}; got {list(table.columns)}.")
        return table[list(self.levels)]


def refuse_status_as_column(times: Any, columns: Any) -> None:
    """Other libraries take (times, status). Here bare times are complete, whatever follows."""
    if isinstance(times, Lifetimes):
        return
    several = isinstance(columns, pd.DataFrame | dict)
    for name in columns if several else [getattr(columns, "name", "")]:
        word = str(name).lower()
        if word in STATES or ASKS_EVENT.fullmatch(word):
            raise DataError(
                f"{name!r} looks like a status, but the first argument holds bare times, which "
                "would all count as events. Pass Lifetimes(times, event=status) there, or "
                "Lifetimes(times) if none is censored."
            )


def _as_table(covariates: Any) -> pd.DataFrame:
    if isinstance(covariates, pd.Series):
        covariates = covariates.to_frame("x" if covariates.name is None else covariates.name)
    elif isinstance(covariates, dict):
        shared_index(**{f"column {name}": column for name, column in covariates.items()})
        single = all(np.ndim(column) == 0 for column in covariates.values())
        try:
            covariates = pd.DataFrame([covariates] if single else covariates)
        except ValueError:
            raise DataError("The covariates must be columns of one length.") from None
    if not isinstance(covariates, pd.DataFrame):
        raise DataError("Covariates need names: pass a DataFrame, such as table[['age', 'sex']].")
    if covariates.columns.has_duplicates:
        name = covariates.columns[covariates.columns.duplicated()][0]
        raise FitError(f"Covariate {name!r} is given twice. Keep one of the two.")
    return covariates


def _levels(column: pd.Series, counted: pd.Series) -> list[Any] | None:
    """The levels of a text column, with the reference level first; None for numbers."""
    _refuse_missing(column)
    if isinstance(column.dtype, pd.CategoricalDtype | pd.IntervalDtype):
        levels = list(counted.astype("category").cat.remove_unused_categories().cat.categories)
    else:
        refuse_other_kinds(as_array(column), f"Covariate {column.name!r}")
        if pd.api.types.is_numeric_dtype(column) or all(isinstance(x, _NUMBERS) for x in column):
            return None
        levels = sorted(counted.unique(), key=str)
        numeric = pd.to_numeric(pd.Series(levels), errors="coerce").notna()
        if numeric.sum() > max(2, len(levels) / 2):
            # One stray word turns a column of ages into text, and so into dozens of indicators.
            advice = "Correct it, or use .astype('category') if the values are labels."
            words = pd.to_numeric(column, errors="coerce").isna().to_numpy()
            problem = f"Covariate {column.name!r} holds numbers, but text"
            refuse_rows(words, problem, advice, column.index, column.array)
            raise DataError(f"Covariate {column.name!r} holds numbers stored as text. {advice}")
    if len(levels) == 1:
        raise _constant(column.name)
    return levels


def _refuse_missing(column: pd.Series) -> None:
    refuse_rows(
        column.isna().to_numpy(),
        f"Covariate {column.name!r} is missing (NaN)",
        "Fill in such rows, or remove them from the table before making the Lifetimes: "
        f"table.dropna(subset=[{column.name!r}]).",
        column.index,
    )


def _constant(name: object) -> FitError:
    return FitError(f"Covariate {name!r} is constant, so its effect cannot be estimated. Drop it.")


def _refuse_dependent_columns(standardized: Array, names: list[str]) -> None:
    # Entry j of the diagonal of R, in X = QR, is the part of column j that is new.
    new = np.zeros(len(names))
    diagonal = np.abs(np.diag(np.linalg.qr(standardized, mode="r")))
    new[: len(diagonal)] = diagonal
    dependent = new < 1e-6 * np.linalg.norm(standardized, axis=0)
    if dependent.any():
        j = int(np.argmax(dependent))
        mix = np.linalg.lstsq(standardized[:, :j], standardized[:, j])[0]
        others = [name for name, share in zip(names, mix, strict=False) if abs(share) > 1e-6]
        raise FitError(
            f"Covariate {names[j]!r} repeats, or is a linear combination of, {others}, so their "
            "effects cannot be told apart. Drop it."
        )
