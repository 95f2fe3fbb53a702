"""The last steps of a build: trim the site, check its links, and put it in its place."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from survlab.teaching.book.contents import BookError
from survlab.teaching.files import copy_files

# Lists the files of a build. The next build replaces those and touches no others.
MANIFEST = ".survlab-book"

# 1.5 MB on every page, to draw icons that the theme's font also draws.
_ICON_SCRIPT = re.compile(r"<script[^>]*scripts/fontawesome\.js[^>]*></script>")
# The theme loads the search index with every page; search.js loads it when it is wanted.
_SEARCH_INDEX = re.compile(r'<script src=("[./]*searchindex\.js")')


def trim(site: Path) -> None:
    """Remove what the theme ships and no page needs."""
    for page in site.rglob("*.html"):
        html = _ICON_SCRIPT.sub("", page.read_text(encoding="utf-8"))
        if page != site / "search.html":
            html = _SEARCH_INDEX.sub(r"<script data-search-index=\1", html)
        page.write_text(html, encoding="utf-8")
    static = site / "_static"
    for pattern in ("**/*.map", "*.html", "scripts/fontawesome.js", "mathjax/*-svg*.js"):
        for file in static.glob(pattern):
            file.unlink()
    (site / ".nojekyll").touch()  # or GitHub Pages would hide _static


class _References(HTMLParser):
    """The anchors of a page, the addresses it links to, and those it loads."""

    def __init__(self, page: Path) -> None:
        super().__init__()
        self.anchors = {""}
        self.links: list[str] = []
        self.loads: list[str] = []
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {name: value or "" for name, value in attrs}
        self.anchors.add(values.get("id", ""))
        if "src" in values:
            self.loads.append(values["src"])
        if "href" in values:
            (self.loads if values.get("rel") == "stylesheet" else self.links).append(values["href"])


def check_links(site: Path) -> None:
    """Refuse a link to a file or anchor that the site lacks, and anything loaded from outside."""
    pages = {page.resolve(): _References(page) for page in sorted(site.rglob("*.html"))}
    faults = []
    for page, references in pages.items():
        name = page.relative_to(site.resolve()).as_posix()
        for address in dict.fromkeys(references.links + references.loads):
            url = urlsplit(address)
            if url.scheme or url.netloc:
                if address in references.loads and url.scheme != "data":
                    faults.append(f"{name} loads {address} from outside the site")
                continue
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            inside = target.is_relative_to(site.resolve()) and target.is_file()
            if not inside or (
                target in pages and unquote(url.fragment) not in pages[target].anchors
            ):
                faults.append(f"{name} has a broken link to {address}")
    if faults:
        raise BookError("\n".join(faults))


def check_destination(output: Path) -> None:
    """Refuse anything but a new folder, an empty one, or an earlier build."""
    if not output.exists() or (output / MANIFEST).is_file():
        return
    if not output.is_dir() or any(output.iterdir()):
        raise BookError(
            f"{output} exists and is not an earlier build of the book, so it was left alone. "
            "Give --output a new or empty folder."
        )


def publish(site: Path, output: Path) -> None:
    """Replace the earlier build in `output` by `site`, keeping files that the user added."""
    check_destination(output)
    manifest = output / MANIFEST
    old = set(manifest.read_text(encoding="utf-8").splitlines()) if manifest.exists() else set()
    new, present = _files(site), _files(output)
    if in_the_way := sorted(new & present - old):
        raise BookError(f"{output / in_the_way[0]} is not the book's file. Move it and try again.")

    output.mkdir(parents=True, exist_ok=True)
    # Both lists for now, so that the next build can clear up after an interruption.
    manifest.write_text("\n".join(sorted(old | new)), encoding="utf-8")
    for name in old & present:
        (output / name).unlink()
    for folder in sorted({p for name in old & present for p in Path(name).parents[:-1]})[::-1]:
        if not any((output / folder).iterdir()):
            (output / folder).rmdir()
    copy_files((site / name for name in new), site, output)
    manifest.write_text("\n".join(sorted(new)), encoding="utf-8")


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
