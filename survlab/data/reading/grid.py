"""The rows of a file, kept so that a whole column can be checked at once."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np

from survlab.data.reading.cells import Cell, Rows
from survlab.results import Array


@dataclass(frozen=True)
class Grid:
    """Row i is from line `lines[i]` of the file, and has `widths[i]` cells from `starts[i]` on.

    >>> Grid.of_rows({1: ["a", "b"], 3: ["c"]}).column(1).tolist()
    ['b', '']
    """

    lines: Array
    widths: Array
    starts: Array
    cells: Array  # those of all the rows in turn, and then one that is empty

    @classmethod
    def of_cells(cls, lines: list[int], widths: list[int], cells: list[Any]) -> Self:
        sizes = np.array(widths, dtype=int)
        flat = np.fromiter(chain(cells, [""]), dtype=object, count=len(cells) + 1)
        return cls(np.array(lines, dtype=int), sizes, np.cumsum(sizes) - sizes, flat)

    @classmethod
    def of_rows(cls, rows: Rows) -> Self:
        return cls.of_cells(list(rows), list(map(len, rows.values())), [*chain(*rows.values())])

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Any) -> "Grid":
        return Grid(self.lines[rows], self.widths[rows], self.starts[rows], self.cells)

    def column(self, j: int) -> Array:
        """Cell j of every row; it is empty where a row ends sooner."""
        return self.cells[np.where(j < self.widths, self.starts + j, -1)]

    def rows(self) -> Rows:
        """The cells of each row, by its line. This is slow, so choose the rows first."""
        spans = zip(self.lines.tolist(), self.starts, self.starts + self.widths, strict=True)
        return {line: list[Cell](self.cells[start:stop]) for line, start, stop in spans}
