"""Comments, formulas, merged cells and other programs' files are known for what they are."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest

import survlab as sl

TABLE = pd.DataFrame({"time": [5, 6], "status": [1, 0]})
CSV = TABLE.to_csv(index=False).encode()
SHEET = "xl/worksheets/sheet1.xml"
SUM = [["time"], [10], [20], ["=A2+A3"], [50]]


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(*sheets, merge=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet() if i else book.active
        for row in rows:
            sheet.append(row)
    for area in merge:
        book.active.merge_cells(area)
    book.save(buffer)
    return buffer.getvalue()


def edited(book, part, old, new):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    text = parts[part].decode().replace("<v />", "<v/>").replace("<v></v>", "<v/>")
    assert old in text
    return zipped(parts | {part: text.replace(old, new)})


def saved_as(kind, value):
    return edited(workbook(SUM), SHEET, "><f>A2+A3</f><v/>", f"{kind}><f>A2+A3</f>{value}")


@pytest.mark.parametrize(
    ("book", "cell"),
    [
        (workbook(SUM), "A4"),
        (saved_as(' t="str"', ""), "A4"),
        (saved_as("", "<v>0</v>"), "A4"),  # XlsxWriter's stand-in
        (edited(workbook(SUM), SHEET, '<c r="A4"', "<c"), "A4"),
        (workbook([["time"], ["=1"], [20]]), "A2"),
        (workbook([["time"], [20], ["=1"]]), "A3"),
        (workbook([["id", "time"], ["=1", "=2"], ["=3", "=4"]]), "[AB]2"),
        (workbook([["id", '="time"'], ["a", 2], ["b", 4]]), "B1"),
        (workbook([["Notes"]], [["time"], ["=1"], ["=2"]]), "A2"),
    ],
    ids=range(9),
)
def test_a_formula_with_no_saved_value(book, cell, save):
    for read in sl.read_table, lambda path: sl.read_lifetimes(path, time="time"):
        with pytest.raises(sl.DataError, match=rf"Cell {cell} .*no saved value. Open .* save it"):
            read(save(book))


def test_a_formula_gives_its_saved_value(save):
    assert sl.read_table(save(saved_as("", "<v>30</v>"))).time.tolist() == [10, 20, 30, 50]
    zero = edited(saved_as("", "<v>0</v>"), "xl/workbook.xml", 'fullCalcOnLoad="1"', "")
    assert sl.read_table(save(zero)).time.tolist() == [10, 20, 0, 50]
    assert sl.read_table(save(saved_as(' t="str"', "<v></v>"))).time.tolist() == [10, 20, 50]


def test_formulas_that_are_not_used_do_not_stop_a_read(save):
    rows = [["=TODAY()"], ["time", "status"], [5, 1], [6, 0]]
    assert sl.read_table(save(workbook(rows, [["Mean", "=1"], ["Most", "=2"]]))).equals(TABLE)
    rows = [["time", "years"], [5, "=A2/365"], [6, "=A3/365"]]
    assert sl.read_lifetimes(save(workbook(rows)), time="time").time.tolist() == [5, 6]
    assert sl.read_table(save(workbook(SUM)), skip=[4]).time.tolist() == [10, 20, 50]


def test_a_status_of_formulas_is_not_overlooked(save):
    with pytest.raises(sl.DataError, match="event='status'"):
        sl.read_lifetimes(save(workbook([["t", "status"], [5, "=1"], [6, "=0"]])), time="t")


def test_merged_cells_among_the_data(save):
    rows = [["Trial"], ["time", "status"], [5, 1], [6, None], [7, 0]]
    path = save(workbook(rows, merge=["A1:B1", "B3:B4"]))
    with pytest.raises(sl.DataError, match="B3:B4 are merged"):
        sl.read_lifetimes(path, time="time", event="status")
    with pytest.warns(UserWarning, match="B3:B4 are merged"):
        assert sl.read_table(path).status.isna().tolist() == [False, True, False]
    assert sl.read_lifetimes(path, time="time", all_events=True).n == 3


@pytest.mark.parametrize("extra", [[], ["age"]])
def test_merged_names(extra, save):
    rows = [["id", "Follow-up", None, *extra], [None, "time", "status"]]
    rows += [[1, 5, 1, *[60] * len(extra)], [2, 6, 0, *[70] * len(extra)]]
    with pytest.raises(sl.DataError, match="B1:C1 are merged.*two lines"):
        sl.read_table(save(workbook(rows, merge=["A1:A2", "B1:C1"])))


NOTES = {
    "tabs": "# Study\tLung\n# Exported\t2021-03-04\n# Rows\t2\n# Unit\tdays\n",
    "tight": "#Study\tLung\n#Rows\t2\n#time\tdays\n#status\t1 = dead\n",
    "commas": "# a, b\n\n## c, d, e; f\n#\n# 2, 3\n",
    "quote": '# pipe,"5\n',
    "many": "# a;b;4\n" * 400,
}


@pytest.mark.parametrize("sep", ",;\t ")
@pytest.mark.parametrize("mark", ["", "#", "# "])
@pytest.mark.parametrize("notes", NOTES)
def test_comments_above_the_names(notes, mark, sep, save):
    path = save(NOTES[notes] + mark + TABLE.to_csv(sep=sep, index=False))
    table = sl.read_table(path)
    assert table.rename(columns=lambda name: name.lstrip("# ")).equals(TABLE)
    assert sl.read_lifetimes(path, time="time", event="status").time.tolist() == [5, 6]


@pytest.mark.parametrize("name", ["id", "#id", "#"])
@pytest.mark.parametrize("ids", ["#12 #13 #14", "#12 13 14", "#N/A 2 3", "#A #B C", "A #B #C"])
def test_data_that_start_like_a_comment(name, ids, save):
    path = save("# Study,Lung\n{},time\n{},5\n{},6\n{},7\n".format(name, *ids.split()))
    assert sl.read_lifetimes(path, time="time").time.tolist() == [5, 6, 7]
    if ids != "#12 13 14":  # which warns of a slip among numbers
        assert sl.read_table(path).time.tolist() == [5, 6, 7]


@pytest.mark.parametrize("row", ["#12,NA", "#A,lost", "A,NA", "#N/A,#N/A"])
def test_a_first_row_without_numbers_is_not_taken_for_names(row, save):
    with pytest.raises(sl.DataError, match="line 1 or line 2"):
        sl.read_table(save(f"#id,time\n{row}\n#B,6\n#C,7\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Study\n# of pumps\n5,1,a\n6,0,b\n", "no column names above the data at line 3"),
        ("#1,5\n#2,6\n", "no column names above the data at line 1"),
        ("NA,dead\n5,alive\n6,dead\n", "no column names above the data at line 1"),
        ("# Study\ntime\tstatus\n", "no rows of data below the column names at line 2"),
        ("# Study\n# of pumps\n", "only comments"),
        ("survival,event\ntime,seen\n5,1\n", "two lines"),
        ("id,survival,event\n,time,seen\n1,5,1\n", "two lines"),
    ],
)
def test_trouble_with_the_names(text, message, save):
    with pytest.raises(sl.DataError, match=message):
        sl.read_table(save(text))


def written(method, **options):
    getattr(TABLE, method)(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
TRANSITIONAL = "schemas.openxmlformats.org/spreadsheetml/2006/main"
FORMATS = [
    (
        "Strict Open XML",
        edited(
            workbook(SUM), "xl/workbook.xml", TRANSITIONAL, "purl.oclc.org/ooxml/spreadsheetml/main"
        ),
    ),
    ("ods", zipped({"content.xml": "", "META-INF/manifest.xml": ""})),
    ("xlsb", zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""})),
    ("Numbers", zipped({"Index/Document.iwa": ""})),
    ("Word", zipped({"[Content_Types].xml": "", "word/document.xml": ""})),
    ("zip archive.*trial.csv", zipped({"trial.csv": CSV})),
    ("gzip", gzip.compress(CSV, mtime=0)),
    ("bzip2", bz2.compress(CSV)),
    ("xz", lzma.compress(CSV)),
    ("old xls", OLD_OFFICE),
    ("password", OLD_OFFICE + "EncryptedPackage".encode("utf-16-le")),
    ("SPSS", b"$FL2@(#) SPSS DATA FILE"),
    ("Stata", written("to_stata")),
    ("Stata", written("to_stata", version=118)),
    ("SAS", bytes(12) + b"\xc2\xea\x81\x60"),
    ("R data", gzip.compress(b"RDX3\nX\n", mtime=0)),
    ("R data", gzip.compress(b"X\n\0\0\0\3", mtime=0)),
    ("Parquet", b"PAR1\x15\x04"),
    ("PDF", b"%PDF-1.7\n"),
    ("HTML", TABLE.to_html()),
    ("HTML", "\n<!DOCTYPE html>\n<html><head>" + "x" * 5000 + "</head></html>\n"),
    ("XML", '<?xml version="1.0"?>\n<Workbook/>'),
    ("JSON", TABLE.to_json()),
    ("JSON", TABLE.to_json(orient="records", indent=2)),
    ("RTF", r"{\rtf1\ansi time,status\par 5,1}"),
]


@pytest.mark.parametrize(("kind", "content"), FORMATS, ids=[kind for kind, _ in FORMATS])
def test_another_format_is_named(kind, content, save):
    with pytest.raises(sl.DataError, match=f"This file is .*{kind}"):
        sl.read_table(save(content))


@pytest.mark.parametrize("text", ["[1] Trial\nt,u\n5,[d]", "<5 years\nt,u\n5,<b>", "PAR1,t\n1,5"])
def test_text_that_only_starts_like_another_format(text, save):
    assert sl.read_table(save(text)).t.tolist() == [5]


def test_a_folder(tmp_path):
    with pytest.raises(sl.DataError, match="is a folder"):
        sl.read_table(tmp_path)
