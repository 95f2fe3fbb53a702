import re

from survlab.teaching import files, notebooks
from survlab.teaching.folder import update_folder


def test_the_welcome_page_links_to_every_notebook_and_page_that_a_student_gets(tmp_path):
    copied = update_folder(files.course_dir(), tmp_path).added
    cells = notebooks.read(tmp_path / "welcome.ipynb").cells
    text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    pages = {name for name in copied if name.endswith((".ipynb", ".md"))} - {"welcome.ipynb"}
    assert set(re.findall(r"\]\((.+?)\)", text)) == pages
