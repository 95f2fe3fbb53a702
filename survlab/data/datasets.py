"""The published data sets of the course, with their columns and sources."""

import tomllib
from collections.abc import Sequence
from importlib.resources import files

import pandas as pd

from survlab.errors import DataError
from survlab.results import Result

_TABLES = files("survlab.data") / "tables"
_CATALOG = tomllib.loads((_TABLES / "descriptions.toml").read_text(encoding="utf-8"))


class Description(Result):
    """What a data set holds and where it comes from."""

    name: str
    content: str
    source: str
    columns: dict[str, str]

    def __init__(self, name: str, content: str, source: str, columns: dict[str, str]) -> None:
        self._set(name=name, content=content, source=source, columns=dict(columns))

    def _summary(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"meaning": self.columns})
        return f"{self.name}: {self.content}", table, [f"Source: {self.source}"]


def list_datasets() -> list[str]:
    """The names that `load_dataset` knows.

    >>> "lung" in list_datasets()
    True
    """
    return list(_CATALOG)


def describe_dataset(name: str) -> Description:
    """The content, columns and source of a data set.

    >>> describe_dataset("fans").columns["hours"]
    'hours in service'
    """
    if name not in _CATALOG:
        raise DataError(f"There is no data set {name!r}. Choose from {', '.join(_CATALOG)}.")
    return Description(name, **_CATALOG[name])


def load_dataset(name: str) -> pd.DataFrame:
    """A fresh copy of one of the course's data sets.

    >>> load_dataset("lung").shape
    (228, 10)
    """
    with (_TABLES / f"{describe_dataset(name).name}.csv").open("rb") as file:
        return pd.read_csv(file)
