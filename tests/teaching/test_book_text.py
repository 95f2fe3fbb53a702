"""The Markdown that the book writes: formulas, docstrings and the two generated pages."""

import html
import re
from importlib import import_module

import pytest
from markdown_it import MarkdownIt

import survlab as sl
from survlab.teaching.book.prose import for_book
from survlab.teaching.book.reference import (
    SUBPACKAGES,
    datasets_page,
    docstring_markdown,
    reference_page,
)


def rendered(markdown):
    return MarkdownIt().enable("table").render(markdown)


def formulas(markdown):
    page = rendered(for_book(markdown, lambda link: link))
    return [html.unescape(tex) for tex in re.findall(r'<span class="math[^>]*>(.*?)</span>', page)]


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        (r"$a*b*c$ and $\{x_1\}_2$", [r"\(a*b*c\)", r"\(\{x_1\}_2\)"]),
        ("so\n$$\na\n- b \\\\\n= c\n$$\nholds", [r"\[ a - b \\ = c \]"]),
        ("> $$a\n> + b$$", [r"\[a + b\]"]),
        ("$$a % why\n+ 5\\%$$", [r"\[a  + 5\%\]"]),
        ("| p | q |\n|---|---|\n| $P(A|B)$ | 1 |", [r"\(P(A|B)\)"]),
        ("<details><summary>$x$</summary>\n$a<b$\n</details>", [r"\(x\)", r"\(a<b\)"]),
        (r"\$5 or \$6, `$x$`, and $y$", [r"\(y\)"]),
        ("```r\nlung$time + lung$age\n```\n\n$y$", [r"\(y\)"]),
        ("It costs $5.\n\nOr $6.", []),
    ],
)
def test_formulas_survive_markdown(markdown, expected):
    assert formulas(markdown) == expected


def test_links_are_rewritten_outside_code_and_formulas():
    targets = {"a.md": "a.ipynb", "secret.md": None}
    text = "[`one`](a.md#Top) [two](secret.md) `[x](a.md)` [web](https://example.invalid/A#B)"
    assert for_book(text, targets.__getitem__) == (
        "[`one`](a.ipynb#top) two `[x](a.md)` [web](https://example.invalid/A#B)"
    )
    assert formulas("$[f](x)$") == [r"\([f](x)\)"]


def test_a_docstring_is_shown_as_written():
    def function():
        r"""# Take a*b*c, _x_, |y|, <b>, $5 or $6, [a](b), \n, &amp; and `t_i * 2`.

        The formula is
            H = sum_i d_i / n_i

        - one *item*
          continued
        - two

        >>> 2 * 3
        6
        """

    page = rendered(docstring_markdown(function))
    assert set(re.findall(r"<(\w+)", page)) == {"p", "code", "pre", "ul", "li"}
    text = html.unescape(re.sub("<.*?>", "", page))
    assert r"# Take a*b*c, _x_, |y|, <b>, $5 or $6, [a](b), \n, &amp; and t_i * 2." in text
    for piece in ("H = sum_i d_i / n_i", "one *item* continued", ">>> 2 * 3\n6"):
        assert piece in text


def test_the_reference_has_every_public_name():
    page = reference_page()
    for package in SUBPACKAGES:
        for name in getattr(import_module(f"survlab.{package}"), "__all__", ()):
            assert f"### `{name}`\n" in page
    assert "sl.Weibull(shape, scale)" in page and "`.restricted_mean(" in page
    assert " at 0x" not in page


@pytest.mark.parametrize("borrower", ["data", "plotting"])  # listed before its home, and after
def test_a_name_in_two_packages_is_listed_once_where_it_is_defined(borrower, monkeypatch):
    package = import_module(f"survlab.{borrower}")
    monkeypatch.setattr(package, "delta_method", sl.delta_method, raising=False)
    monkeypatch.setattr(package, "__all__", [*package.__all__, "delta_method"])
    page = reference_page()
    names = re.findall(r"(?m)^### `(\w+)`$", page)
    assert len(names) == len(set(names))
    (section,) = [text for text in page.split("\n## ") if "### `delta_method`" in text]
    assert section.startswith("Inference\n")


def test_every_data_set_is_credited():
    text = html.unescape(rendered(datasets_page()))
    for name in sl.list_datasets():
        assert sl.describe_dataset(name).source in text
