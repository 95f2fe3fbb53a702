"""The course as a static web site. docs/book.md describes it; `build.py` lists the steps."""

from survlab.teaching.book.build import build_book
from survlab.teaching.book.contents import BookError

__all__ = ["BookError", "build_book"]
