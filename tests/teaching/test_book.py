"""Building the book, on a course of one very small week."""

import html
import io
import re
import shutil
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pypdf import PdfReader

from survlab.teaching.book import BookError, build, build_book, execute
from survlab.teaching.book.contents import Page, read_contents
from survlab.teaching.book.folding import has_solutions
from survlab.teaching.book.site import check_links, publish
from survlab.teaching.sheets import HOW_TO_ANSWER, derive_exercises

TOC = """
format: jb-book
root: index
parts:
  - caption: Weeks
    chapters:
      - file: week01/lecture
        sections:
          - file: week01/exercises
      - file: week01/marking_guide
  - caption: Not yet written
    chapters:
      - file: week02/lecture
  - caption: Reference
    chapters:
      - file: datasets
      - file: reference
"""
LECTURE = [
    new_markdown_cell(
        "# Week 1\n\nSee the [start](../index.md#The-Plan), the [answers](solutions.ipynb), "
        "the [guide](marking_guide.md), the [checks](checks.py) and [this](../welcome.ipynb)."
    ),
    new_code_cell(
        "import warnings\nimport survlab as sl\nopen('litter.txt', 'w').close()\n"
        "print(open('data.csv').read())",
        metadata={"tags": ["name:data"]},
    ),
    new_code_cell("warnings.warn('on purpose')", metadata={"tags": ["show-stderr"]}),
    new_code_cell(
        "# Run this cell for the sliders. Click here to see the code.\n"
        "@sl.explore(n=[1, 2])\ndef f(figure, n=1):\n    'A title.'\n    figure.suptitle(n)",
        metadata={"tags": ["hide-input"]},
    ),
]
SLIDES = r"""# Week 1

% 1 min. Welcome them.

## Sliders

{{ f }}

% 2 min. Move <the> slider.

## Second hour

{{ data }}

{{ data.code }}

% 4 min. Read it out.
"""
SOLUTIONS = [
    new_markdown_cell(f"# Week 1: exercises\n\n{HOW_TO_ANSWER}"),
    new_code_cell("import matplotlib.pyplot as plt\nfrom checks import check"),
    new_markdown_cell(
        "## Exercise 1.1: a product\n\nMultiply.\n\n"
        "<details>\n<summary>Hint</summary>\n\nTry $6 x$.\n\n</details>"
    ),
    new_code_cell(
        "given = 6\n### BEGIN SOLUTION\nanswer = given * 7  # okapicode\n"
        "print('okapi' + 'output')\nplt.plot([1, 2])\nplt.xlabel('Days')\n"
        "### END SOLUTION\ncheck('1.1', answer)"
    ),
    new_markdown_cell(
        "<!-- ### BEGIN SOLUTION -->\n\n**Solution.** okapiprose\n\n<!-- ### END SOLUTION -->"
    ),
]
CHECKS = """
from survlab.teaching import Checks
check = Checks()
check.number("1.1", 42, mistakes={"okapichecks": 13})
"""


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    else:
        nbformat.write(new_notebook(cells=content), path)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def make_course(folder, patch):
    course = folder / "course"
    for name, content in {
        "_toc.yml": TOC,
        "index.md": "# Start\n\n## The Plan\n",
        "welcome.ipynb": [new_markdown_cell("# Welcome")],
        "week01/lecture.ipynb": LECTURE,
        "week01/slides.md": SLIDES,
        "week01/solutions.ipynb": SOLUTIONS,
        "week01/exercises.ipynb": derive_exercises(new_notebook(cells=SOLUTIONS)).cells,
        "week01/checks.py": CHECKS,
        "week01/marking_guide.md": "# Marking\n\nokapiguide\n",
        "week01/data.csv": "first edition",
    }.items():
        write(course / name, content)
    write(folder / "library" / "table.csv", "1")
    patch.setattr(build, "course_dir", lambda: course)
    patch.setattr(execute, "LIBRARY", folder / "library")
    patch.setenv("SURVLAB_CACHE", str(folder / "cache"))
    return course


@pytest.fixture
def course(tmp_path, monkeypatch):
    return make_course(tmp_path, monkeypatch)


def build_editions(folder, pdf):
    """The files of a build with solutions, and of a build without them in the same folder."""
    with pytest.MonkeyPatch.context() as patch:
        course = make_course(folder, patch)
        before = contents(course)
        full = contents(build_book(folder / "site", pdf=pdf))
        bare = contents(build_book(folder / "site", solutions=False, pdf=pdf))
    return {"full": full, "bare": bare, "course before": before, "course after": contents(course)}


@pytest.fixture(scope="module")
def editions(tmp_path_factory):
    return build_editions(tmp_path_factory.mktemp("book"), pdf=False)


def test_the_course_is_left_as_it_was(editions):
    assert editions["course after"] == editions["course before"]


def test_a_lecture_has_outputs_sliders_links_and_its_own_notebook(editions):
    site = editions["full"]
    page = site["week01/lecture.html"].decode()
    assert "first edition" in page and 'type="range"' in page
    assert "UserWarning: on purpose" in page and "ipykernel_" not in page
    assert 'href="../index.html#the-plan"' in page and "welcome" not in page
    assert re.search(r'href="exercises.html"[^>]*>(<span[^>]*>)?answers', page)
    assert 'href="lecture.ipynb" download' in page
    for name in ("week01/lecture.ipynb", "week01/data.csv"):
        assert site[name] == editions["course before"][name]


def test_solutions_are_folded_and_unmarked(editions):
    page = editions["full"]["week01/exercises.html"].decode()
    before, fold = page.split('<details class="solution">')
    fold, after = fold.split("</details>", 1)
    assert all(text in fold for text in ("okapicode", "okapioutput", "okapiprose", "<img"))
    assert 'alt="A figure. Days."' in fold
    assert "okapi" not in re.sub('data-question=".*?"', "", before + after)
    assert "given" in before and "<summary>Hint</summary>" in before
    assert "SOLUTION" not in page and "1.1: right" not in page


def test_a_demonstration_is_in_view_and_its_code_is_folded(editions):
    page = editions["full"]["week01/lecture.html"].decode()
    fold, after = re.split('<details class="[^"]*above-input">', page)[1].split("</details>")
    assert "Show the code" in fold and "suptitle" in fold and "Run this cell" not in fold
    assert 'type="range"' in after


def test_a_check_becomes_a_box_above_its_solution_only_where_there_are_solutions(editions):
    full, bare = (editions[name]["week01/exercises.html"].decode() for name in ("full", "bare"))
    before = html.unescape(full.split('<details class="solution">')[0])
    assert re.findall("Answer [^<]*", before) == ["Answer 1.1"]
    assert "Type each answer" in full and "Type each answer" not in bare
    assert 'class="answer' not in bare and "data-question" not in bare
    assert "Shift+Enter" not in full + bare


def test_slides_are_linked_and_take_their_sliders_outputs_and_code_from_the_lecture(editions):
    lecture, deck = (editions["bare"][f"week01/{n}.html"].decode() for n in ("lecture", "slides"))
    assert '<a href="slides.html">Slides</a>' in lecture and 'href="lecture.html"' in deck
    assert re.search('data-frames=".*?"', lecture)[0] in deck
    assert '<pre class="output">first edition</pre>' in deck and "litter.txt" in deck
    assert "2 min, until minute 3. Move &lt;the&gt; slider." in deck
    assert "4 min, until minute 4." in deck


@pytest.mark.parametrize(
    ("slide", "message"),
    [
        ("{{ gone }}", "slides.md, line 19: the lecture has no cell named 'gone'.*data, f"),
        ("<!-- BEGIN SOLUTION -->", "slides.md holds a solution"),
    ],
)
def test_a_fault_in_the_slides_fails_the_build_before_anything_runs(course, slide, message):
    write(course / "week01/slides.md", f"{SLIDES}\n{slide}\n")
    with pytest.raises(BookError, match=message):
        build_book(course.parent / "site")
    assert not (course.parent / "cache").exists()


def printed(pdf):
    pages = PdfReader(io.BytesIO(pdf)).pages
    return " ".join(page.extract_text() for page in pages), sum(len(p.images) for p in pages)


@pytest.mark.full
def test_each_page_links_its_pdfs_and_only_that_of_the_solutions_holds_any(tmp_path):
    editions = build_editions(tmp_path, pdf=True)
    full, bare = editions["full"], editions["bare"]
    for name in ("lecture", "exercises"):
        assert f'<a href="{name}.pdf">PDF</a>' in bare[f"week01/{name}.html"].decode()
    assert b'href="solutions.pdf"' in full["week01/exercises.html"]

    text, figures = printed(full["week01/lecture.pdf"])
    assert "first edition" in text and "A title. [n: 1]" in text and figures == 1
    assert "suptitle" not in text and "download" not in text
    text, figures = printed(full["week01/solutions.pdf"])
    assert all(word in text for word in ("okapicode", "okapioutput", "okapiprose")) and figures == 1
    assert "Your code here" not in text and "Type each" not in text and "Answer" not in text
    assert "Multiply." in printed(full["week01/exercises.pdf"])[0]
    unsolved = [full["week01/exercises.pdf"], *(v for k, v in bare.items() if k.endswith(".pdf"))]
    assert len(unsolved) == 3 and not any("okapi" in printed(pdf)[0] for pdf in unsolved)


def print_one(folder, html):
    from survlab.teaching.book.printing import print_pages  # needs the instructor extra

    write(folder / "week/page.html", f"<article><h1>A page</h1>{html}</article>")
    print_pages([Page("week/page", Path("page.md"), new_notebook(), [])], folder)
    return printed((folder / "week/page.pdf").read_bytes())[0]


@pytest.mark.full
def test_text_that_is_markup_in_typst_is_printed_as_it_stands(tmp_path):
    text = "#pagebreak() $5 *a* _b_ @c // d"
    assert print_one(tmp_path, f"<p>{text}</p><pre>``` {text}</pre>").count(text) == 2


@pytest.mark.full
def test_a_formula_that_cannot_be_printed_is_an_error(tmp_path):
    with pytest.raises(BookError, match=r"(?s)week/page.pdf.*nosuchcommand"):
        print_one(tmp_path, r'<span class="math">\(\nosuchcommand x\)</span>')


def test_a_misspelt_marker_still_counts_as_a_solution():
    assert has_solutions(new_notebook(cells=[new_markdown_cell("<!-- BEGIN SOLUTION -->")]))
    assert not has_solutions(new_notebook(cells=LECTURE))


def test_without_solutions_nothing_of_them_remains(editions):
    full, bare = editions["full"], editions["bare"]
    for word in (b"okapicode", b"okapioutput", b"okapiprose", b"okapichecks", b"okapiguide"):
        assert any(word in content for content in full.values())
    assert [name for name, content in bare.items() if b"okapi" in content] == []
    assert [name for name in bare if re.search("solutions|checks|marking", name)] == []
    (figure,) = re.findall(r"frames/\w+\.webp", full["week01/exercises.html"].decode())
    assert f"week01/{figure}" in full and f"week01/{figure}" not in bare
    assert b"<summary>Hint</summary>" in bare["week01/exercises.html"]


def test_a_solution_outside_its_notebook_stops_the_edition_without(course, tmp_path):
    shutil.copyfile(course / "week01/solutions.ipynb", course / "week01/exercises.ipynb")
    with pytest.raises(BookError, match="exercises.ipynb holds a solution"):
        build_book(tmp_path / "site", solutions=False)


def test_only_what_changed_runs_again(course, tmp_path, monkeypatch):
    ran = []

    def run(page, folder):
        ran.append(page.source.stem)
        (folder / "frames").mkdir(parents=True)
        write(folder / "outputs.json", str([[] for _ in page.code_cells]))
        return 0.0

    def rebuild():
        ran.clear()
        execute.execute(read_contents(course, solutions=True)[1], tmp_path / "pictures")
        return sorted(ran)

    monkeypatch.setattr(execute, "_run", run)
    both = ["lecture", "solutions"]
    assert rebuild() == both
    assert rebuild() == []
    write(course / "week01/lecture.ipynb", [*LECTURE, new_markdown_cell("More prose.")])
    assert rebuild() == []
    write(course / "week01/lecture.ipynb", [*LECTURE, new_code_cell("1")])
    assert rebuild() == ["lecture"]
    write(course / "week01/data.csv", "second edition")
    assert rebuild() == both
    write(tmp_path / "library/table.csv", "2")
    assert rebuild() == both
    for source in ("_solvers/__init__.py", "_solvers/newton.py"):
        write(tmp_path / "library" / source, "")
        assert rebuild() == both
    write(tmp_path / "library/_solvers/__pycache__/newton.pyc", "")
    assert rebuild() == []
    one_fewer = [package for package in execute.distributions() if package.name != "scipy"]
    monkeypatch.setattr(execute, "distributions", lambda: one_fewer)
    assert rebuild() == both
    assert len(list((tmp_path / "cache/book/week01/lecture/lecture").iterdir())) == 3


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (new_code_cell("1 / 0"), "(?s)lecture.ipynb failed.*ZeroDivisionError"),
        (new_code_cell("import warnings; warnings.warn('careful')"), "UserWarning: careful"),
        (
            new_code_cell(
                "import numpy as np, survlab as sl\n@sl.explore(x=[1, 0])\n"
                "def f(figure, x=1):\n    'A logarithm.'\n    np.log(x)"
            ),
            "(?s)RuntimeWarning.*sliders at x=0",
        ),
        (new_markdown_cell("[gone](../week09/lecture.ipynb)"), "week09/lecture"),
    ],
    ids=["error", "warning", "warning in a frame", "broken link"],
)
def test_a_fault_fails_the_build(course, tmp_path, cell, message):
    write(course / "week01/lecture.ipynb", [new_markdown_cell("# Week 1"), cell])
    for name in ("solutions.ipynb", "exercises.ipynb", "slides.md"):
        (course / "week01" / name).unlink()
    with pytest.raises(BookError, match=message):
        build_book(tmp_path / "site")
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("html", "message"),
    [
        ('<a href="gone.html">', "broken link to gone.html"),
        ('<a href="index.html#gone">', "broken link to index.html#gone"),
        ('<img src="gone.png">', "broken link to gone.png"),
        ('<img src="https://example.invalid/a.png">', "from outside the site"),
    ],
)
def test_raw_html_is_checked_too(tmp_path, html, message):
    sound = '<p id="here"><a href="#here"><a href="https://example.invalid">'
    write(tmp_path / "index.html", sound)
    check_links(tmp_path)
    write(tmp_path / "index.html", sound + html)
    with pytest.raises(BookError, match=message):
        check_links(tmp_path)


def test_an_interrupt_ends_the_notebooks_that_are_running(course, tmp_path, monkeypatch):
    started, finished = tmp_path / "started", tmp_path / "finished"
    code = (
        f"import time\nopen({str(started)!r}, 'w')\ntime.sleep(100)\nopen({str(finished)!r}, 'w')"
    )
    write(course / "week01/lecture.ipynb", [new_code_cell(code)])

    def interrupt(jobs):
        while not (started.exists() or all(job.done() for job in jobs)):
            time.sleep(0.1)
        raise KeyboardInterrupt

    monkeypatch.setattr(execute, "as_completed", interrupt)
    lecture = [page for page in read_contents(course, True)[1] if page.source.stem == "lecture"]
    with pytest.raises(KeyboardInterrupt):
        execute.execute(lecture, tmp_path / "pictures")
    assert started.exists() and not finished.exists()


def test_somebody_elses_folder_is_refused(course, tmp_path):
    write(tmp_path / "thesis/index.html", "mine")
    for output in (tmp_path / "thesis", tmp_path / "thesis/index.html"):
        with pytest.raises(BookError, match="not an earlier build"):
            build_book(output)
    assert contents(tmp_path / "thesis") == {"index.html": b"mine"}
    for output in (course / "site", Path(build.__file__).parent / "site"):
        with pytest.raises(BookError, match="never written inside"):
            build_book(output)


def test_a_rebuild_replaces_its_own_files_and_no_others(tmp_path):
    first, second, output = tmp_path / "first", tmp_path / "second", tmp_path / "output"
    write(first / "old/page.html", "old")
    write(second / "index.html", "new")
    publish(first, output)
    write(output / "CNAME", "mine")
    publish(second, output)
    assert {path.name for path in output.iterdir()} == {".survlab-book", "CNAME", "index.html"}
    write(second / "CNAME", "theirs")
    with pytest.raises(BookError, match="CNAME is not the book's file"):
        publish(second, output)
    assert (output / "CNAME").read_bytes() == b"mine"
