"""Marked assignments, as an nbgrader course folder. Its README.md describes it."""

from survlab.teaching.assignments.layout import lay_out

__all__ = ["lay_out"]
