"""The two pages that are written from the library itself: data sets and reference."""

import inspect
import itertools
import re
import textwrap
from functools import cached_property
from importlib import import_module
from typing import Any

from survlab.data.datasets import describe_dataset, list_datasets
from survlab.teaching.book.prose import literal

SUBPACKAGES = {
    "data": "Data",
    "distributions": "Distributions",
    "nonparametric": "Nonparametric methods",
    "parametric": "Parametric methods",
    "inference": "Inference",
    "simulation": "Simulation",
    "plotting": "Plots",
    "teaching": "Teaching",
    "errors": "Errors",
}
# These open their sections, and so carry the methods that later entries share with them.
FIRST = ("Lifetimes", "Exponential", "kaplan_meier", "mle", "Estimate", "simulate", "explore")


def datasets_page() -> str:
    """Markdown for every data set: content, columns and credit."""
    blocks = [
        "# Data sets",
        'These come with `survlab`. `sl.load_dataset("lung")` gives one as a DataFrame, and '
        '`sl.describe_dataset("lung")` prints its entry below.',
    ]
    for name in list_datasets():
        description = describe_dataset(name)
        rows = [f"| `{column}` | {literal(text)} |" for column, text in description.columns.items()]
        content = description.content[:1].upper() + description.content[1:]
        blocks += [
            f"## `{name}`",
            f"{literal(content)}.",
            "\n".join(["| Column | Meaning |", "|---|---|", *rows]),
            f"Source: {literal(description.source)}",
        ]
    return "\n\n".join(blocks) + "\n"


def reference_page() -> str:
    """Markdown for every public name, and for the objects that the functions return."""
    blocks = [
        "# Library reference",
        "After `import survlab as sl`, each name below is `sl.name`. "
        "In a notebook, `sl.name?` shows the same text and `sl.name??` the source.",
    ]
    sections = {package: _public(package) for package in SUBPACKAGES}
    listed = [thing for things in sections.values() for thing in things.values()]
    described: dict[tuple[str, str], str] = {}
    for package, things in sections.items():
        blocks.append(f"## {SUBPACKAGES[package]}")
        for name, thing in things.items():
            blocks += [f"### `{name}`", _signature(f"sl.{name}", thing), docstring_markdown(thing)]
            result = _returned_class(thing)
            if inspect.isclass(thing):
                blocks += _members(thing, name, described)
            elif result is not None and result not in listed:
                blocks.append(f"**Returns** `{result.__name__}`.")
                blocks += [docstring_markdown(result), *_members(result, name, described)]
    return "\n\n".join(blocks) + "\n"


def docstring_markdown(thing: object) -> str:
    """A plain-text docstring as Markdown. Only `code`, lists, indents and examples are markup."""
    blocks = []
    for paragraph in re.split(r"\n\s*\n", inspect.getdoc(thing) or ""):
        text, prompt, example = paragraph.partition(">>> ")
        if text.strip():
            blocks += _text_blocks(text.rstrip())
        if prompt:
            indent = text.rpartition("\n")[2]
            blocks.append(_fence("pycon", textwrap.dedent(indent + prompt + example)))
    return "\n\n".join(blocks)


def _text_blocks(text: str) -> list[str]:
    lead, *items = re.split(r"(?:^|\n) *- (?=\S)", text) if re.search(r"(?m)^- ", text) else [text]
    blocks = []
    for indented, lines in itertools.groupby(lead.splitlines(), lambda line: line[:1] == " "):
        run = textwrap.dedent("\n".join(lines))
        # Columns lined up with spaces are a table or a formula, and must stay lined up.
        blocks.append(_fence("text", run) if indented or "   " in run else _sentence(run))
    if items:
        blocks.append("\n".join(f"- {_sentence(item)}" for item in items))
    return blocks


def _sentence(text: str) -> str:
    pieces = re.split(r"(?<!`)(`[^`]+`)(?!`)", " ".join(text.split()))
    return "".join(piece if i % 2 else literal(piece) for i, piece in enumerate(pieces))


def _fence(language: str, code: str) -> str:
    ticks = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return f"{ticks}{language}\n{code}\n{ticks}"


def _public(package: str) -> dict[str, Any]:
    """The public names that a package defines, and does not merely pass on."""
    module = import_module(f"survlab.{package}")
    names = ["DataError", "FitError"] if package == "errors" else module.__all__
    things = {name: getattr(module, name) for name in sorted(names, key=lambda n: n not in FIRST)}
    return {name: x for name, x in things.items() if x.__module__.startswith(module.__name__)}


def _returned_class(function: Any) -> type | None:
    result = getattr(function, "__annotations__", {}).get("return")
    if isinstance(result, str):
        result = vars(import_module(function.__module__)).get(result)
    return result if inspect.isclass(result) and result.__module__.startswith("survlab") else None


def _members(cls: type, entry: str, described: dict[tuple[str, str], str]) -> list[str]:
    """The methods of a class. One that `described` already holds gets only a link."""
    blocks = []
    shared: dict[str, list[str]] = {}
    ours = [base for base in cls.__mro__ if base.__module__.startswith("survlab")]
    for name in dict.fromkeys(name for base in ours for name in vars(base) if name[0] != "_"):
        member = getattr(cls, name)
        is_property = isinstance(member, property | cached_property)
        text = docstring_markdown(member) if is_property or inspect.isroutine(member) else ""
        if not text:
            continue
        first = described.setdefault((name, text), entry)
        if first != entry:
            shared.setdefault(first, []).append(f"`{name}`")
        else:
            call = name if is_property else name + _parameters(member)
            blocks += ['<div class="member">', f"**`.{call}`**", text, "</div>"]
    for first, names in shared.items():
        blocks.append(f"As under [`{first}`](#{first.lower()}): {', '.join(names)}.")
    return blocks


def _signature(name: str, thing: Any) -> str:
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return ""
    call = name + _parameters(thing)
    return _fence("python", textwrap.fill(call, 80, subsequent_indent="    "))


def _parameters(function: Any) -> str:
    """The parameters as a student types them: no annotations and no `self`."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return re.sub(
        r"<(?:function|class) '?(?:\w+\.)*(\w+)[^>]*>", r"\1", str(inspect.Signature(parameters))
    )
