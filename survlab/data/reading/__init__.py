"""Read a student's own file: bytes become rows, rows a table, and its columns lifetimes.

Start at `Table` in table.py, which takes these steps in order.
"""

from survlab.data.reading.readers import read_lifetimes, read_table

__all__ = ["read_lifetimes", "read_table"]
