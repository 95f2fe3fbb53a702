"""Make the Markdown of a notebook read in the book as it does in JupyterLab."""

import re
import string
from collections.abc import Callable

from sphinx.application import Sphinx

_CODE = r"""
    (?P<fence>^[ >]*(?P<ticks>`{3,}|~{3,})[^\n`]*\n.*?^[ >]*(?P=ticks)[`~]*[ ]*$)
  | (?P<code>(?P<tick>`+)(?:(?!\n\n).)+?(?P=tick))
  | (?P<escaped>\\[\\$`])
"""
_FLAGS = re.VERBOSE | re.MULTILINE | re.DOTALL
_FORMULA = re.compile(
    _CODE
    + r"""
  | \$\$(?P<display>.+?)\$\$
  | \$(?P<inline>(?:\\.|(?!\n[ ]*\n)[^$\\])+)\$
""",
    _FLAGS,
)
_LINK = re.compile(
    _CODE + r"| (?<!!)\[(?P<text>[^\[\]]*)\]\((?P<file>[^()\s:\#]*)(?P<anchor>\#[^()\s]*)?\)",
    _FLAGS,
)
_RULE = re.compile(_CODE + r"| (?P<rule>(?:\A|(?<=\n\n))-{3,}[ ]*$)", _FLAGS)


def setup(app: Sphinx) -> dict[str, bool]:
    """Make this module a Sphinx extension, which jupyter_book_config.yml names."""
    # Formulas reach Sphinx as HTML, so it cannot tell which pages need MathJax.
    app.set_html_assets_policy("always")
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def for_book(text: str, retarget: Callable[[str], str | None]) -> str:
    """Rewrite formulas, rules and links. `retarget` maps a linked file to the book's file.

    A link for which `retarget` gives None becomes plain text.
    """

    def link(match: re.Match[str]) -> str:
        if match["text"] is None:
            return match[0]
        target = retarget(match["file"]) if match["file"] else ""
        # JupyterLab's anchors keep the capitals of the heading; the book's do not.
        anchor = (match["anchor"] or "").lower()
        return match["text"] if target is None else f"[{match['text']}]({target}{anchor})"

    text = _FORMULA.sub(_formula, text)
    # Sphinx refuses a rule at the start or end of a section.
    text = _RULE.sub(lambda match: "<hr>\n" if match["rule"] else match[0], text)
    return _LINK.sub(link, text)


def literal(text: str) -> str:
    """Text that neither Markdown nor HTML will find any markup in.

    >>> literal("a*b < c")
    'a&#42;b &#60; c'
    """
    return "".join(f"&#{ord(c)};" if c in string.punctuation else c for c in text)


def _formula(match: re.Match[str]) -> str:
    """Hide a formula from Markdown, as JupyterLab does, so it works in tables and in HTML."""
    tex = match["display"] or match["inline"]
    line_so_far = match.string[: match.start()].rpartition("\n")[2]
    if tex is None or re.match(r"#+ ", line_so_far):  # Sphinx reuses a heading as a title
        return match[0]
    if line_so_far.lstrip().startswith(">"):
        tex = re.sub(r"\n[ >]*", "\n", tex)
    tex = " ".join(re.sub(r"(?<!\\)%.*", "", tex).split("\n"))
    if match["display"]:
        return '<span class="math display">' + literal(rf"\[{tex}\]") + "</span>"
    return '<span class="math">' + literal(rf"\({tex}\)") + "</span>"
