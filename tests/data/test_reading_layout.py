"""An untidy file gives the table of the clean one, or an error that names the line."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import survlab as sl
from survlab.data.reading import files

CLEAN = "time,event,site\n5.5,1,Zürich\n12,0,Málaga\n1250.25,1,Zürich\n"
TABLE = pd.read_csv(io.StringIO(CLEAN))
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture
def save(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", sl.list_datasets())
def test_shipped_data_survive_a_continental_spreadsheet(name, save):
    table = sl.load_dataset(name)
    text = table.rename(columns=str.upper).to_csv(sep=";", decimal=",", index=False)
    assert_frame_equal(sl.read_table(save("Export, final\n\n" + text, "utf-16")), table)
    assert_frame_equal(sl.read_table(save(table.to_csv(index=False))), table)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding, save):
    assert_frame_equal(sl.read_table(save(CLEAN, encoding)), TABLE)


UNTIDY = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1250", "1.250"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("1250", "1\xa0250"),
    "thousands commas": CLEAN.replace("1250.25", '"1,250.25"'),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "names": CLEAN.replace("time,event", " TIME ,Event\xa0"),
    "spaces": CLEAN.replace(",", " , "),
    "title": "Pump trial\n" + CLEAN,
    "title with commas": "Pumps, north, south, and west\n\n" + CLEAN,
    "title with commas above semicolons": "Pumps, 2021, final\n" + SEMICOLONS,
    "title as wide as the table": "Pump trial,north,south\n\n" + CLEAN,
    "export details": "Exported,2021-03-04\nRows,3\n" + CLEAN,
    "names of groups": "Outcome,,Place\n" + CLEAN,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "empty rows": "\n,,\n" + CLEAN.replace("\n", "\n \n,,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "separate accents": CLEAN.replace("ü", "u\u0308", 1),
}


@pytest.mark.parametrize("kind", UNTIDY)
def test_untidy_text_equals_clean(kind, save):
    path = save(UNTIDY[kind])
    assert_frame_equal(sl.read_table(path), TABLE, check_index_type=True)
    data = sl.read_lifetimes(path, time="Time", event="event")
    assert data.time.tolist() == [5.5, 12, 1250.25]
    assert data.event.tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("time\n1,5\n2\n3,25\n", [1.5, 2, 3.25]),
        ("time\n1,0\n2,0\n3,0\n", [1, 2, 3]),
        ("time\n1,1\n2,0\n3,7\n", [1.1, 2, 3.7]),
        ("time\n1.234\n2.345\n", [1.234, 2.345]),
        ("Pump trial\ntime\n7\n", [7]),
        ('"","time"\n"1",4\n"2",6\n', [4, 6]),
        ("time,note\n4,a;b\n6,c;d\n", [4, 6]),
        ('time,note\n4,"two\nlines"\n6\n', [4, 6]),
        ("time,kind\n4,total\n6,partial\n8,total\n", [4, 6, 8]),
        ("Source,Hospital\nname,time\nA,4\nB,6\n", [4, 6]),
    ],
)
def test_narrow_tables(text, times, save):
    assert sl.read_lifetimes(save(text), time="time").time.tolist() == times


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (CLEAN + "Total,2,\n", 5),
        (CLEAN + "Source: the plant\n", 5),
        (CLEAN + CLEAN[:16], 5),
        (CLEAN + "7,5,1,Bern\n", 5),
        (CLEAN + "7\n", 5),
        (CLEAN.replace("site\n", "site\ndays,0/1,\n"), 2),
        (CLEAN.replace("site\n", "site\n-,-,\n"), 2),
        (CLEAN.replace("site\n", "site\ndays,code,town\n"), 2),
    ],
)
def test_a_row_is_left_out_only_on_request(text, line, save):
    with pytest.raises(sl.DataError, match=rf"line {line}\b.*skip=\[{line}\]"):
        sl.read_table(save(text))
    assert_frame_equal(sl.read_table(save(text), skip=[line]), TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,event\n", "no rows of data"),
        ("5,1\n6,0\n", "no column names above the data at line 1"),
        ("Pump trial\n5,1,a\n6,0,b\n", "no column names above the data at line 2"),
        ("time,time\n5,1\n", "2 columns are called 'time'"),
        ('time,note\n5,"\n6,a\n7,"\n8,b\n', "line 2 runs on"),
        ('time,note\n5,"open\n6,a\n', "line 2 runs on"),
        ("time,status\n\nabout 4,dead\n5,alive\n6,dead\n", "line 3"),
        ("days lived\n\nNA\n5\n6\n", "line 1 or line 3"),
        ('"time,event"\n"5,1"\n"6,0"\n', "Line 1 has all its names in one cell"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "neither text"),
    ],
)
def test_unusable_files(text, message, save):
    with pytest.raises(sl.DataError, match=message):
        sl.read_table(save(text))


@pytest.mark.parametrize("codes", ["101", "212", "111"])
def test_a_status_is_not_taken_for_a_decimal(codes, save):
    path = save("Pump trial\n5,{}\n6,{}\n12,{}\n".format(*codes))
    with pytest.raises(sl.DataError, match=r"line 2 is ambiguous.*column names.*decimal=','"):
        sl.read_lifetimes(path)
    assert sl.read_lifetimes(path, decimal=",").time[0] == float(f"5.{codes[0]}")


def test_header_settles_names_that_are_numbers(save):
    table = sl.read_table(save("Deaths\nage,2019,2020\n60,4,5\n61,6,7\n"), header=2)
    assert table.to_dict("list") == {"age": [60, 61], "2019": [4, 6], "2020": [5, 7]}


@pytest.mark.parametrize(
    "option",
    [{"header": 0}, {"skip": 3}, {"skip": ["3"]}, {"sep": ";;"}, {"decimal": ";"}, {"sheet": "a"}],
)
def test_a_bad_option_is_named(option, save):
    with pytest.raises(sl.DataError, match=next(iter(option))):
        sl.read_table(save(CLEAN), **option)


def test_only_local_files(tmp_path):
    with pytest.raises(sl.DataError, match="Only local files"):
        sl.read_table((tmp_path / "data.csv").as_uri())
    with pytest.raises(sl.DataError, match="There is no file"):
        sl.read_table(tmp_path / "data.csv")


@pytest.mark.parametrize(
    ("word", "page"), [("Łódź", "cp1250"), ("Přerov", "cp1250"), ("Киев", "cp1251"), ("男", "gbk")]
)
def test_an_unclear_code_page_blocks_only_the_columns_it_touches(word, page, save):
    path = save(f"time,site\n5,Oslo\n6,{word}\n", page)
    with pytest.raises(sl.DataError, match=rf"line 3.*'{word}' in {page}.*encoding="):
        sl.read_table(path)
    assert sl.read_table(path, encoding=page).site[1] == word
    assert sl.read_lifetimes(path, time="time").time.tolist() == [5, 6]


def test_evidence_settles_a_code_page(save):
    assert sl.read_lifetimes(save("Срок;a\n5;x\n", "cp1251"), time="срок").time.tolist() == [5]
    text = "время;статус;пол;группа\n5;умер;мужской;лечение\n6;жив;женский;контроль\n"
    assert sl.read_table(save(text, "cp1251"))["статус"].tolist() == ["умер", "жив"]


def test_mixed_encodings(save):
    with pytest.raises(sl.DataError, match="line 5 is not UTF-8, although"):
        sl.read_table(save(CLEAN.encode() + "7,1,Zürich\n".encode("cp1252")))


def test_workbook_with_notes_a_title_and_numbers_as_text(save):
    rows = [[], [None, "Pump trial"], [None, "Time ", "EVENT", "Site"], [None, "5,5", 1, "Zürich"]]
    rows += [[], [None, 12, "0", "Málaga"], [None, 1250.25, 1, "Zürich"]]
    path = save(workbook(notes=[["Read me"], ["Version", 2]], pumps=rows))
    assert_frame_equal(sl.read_table(path), TABLE)
    with pytest.raises(sl.DataError, match="negative in 1 row, at line 8"):
        sl.read_lifetimes(save(workbook(a=[*rows, [None, -1, 1]])), time="time", event="event")


def test_stored_numbers_dates_and_booleans_are_never_ambiguous(save):
    rows = [["x", "day", "ok"], [1.234, datetime(2021, 3, 4), True]]
    text = "x,day,ok\n1.234,2021-03-04,TRUE\n"
    assert_frame_equal(sl.read_table(save(workbook(a=rows))), sl.read_table(save(text)))


def test_several_sheets(save):
    path = save(workbook(old=[["age"], [1], [2]], new=[["time"], [3], [4]]))
    with pytest.raises(sl.DataError, match=r"\['old', 'new'\].*sheet="):
        sl.read_table(path)
    assert sl.read_table(path, sheet="Old").age.tolist() == [1, 2]
    assert sl.read_lifetimes(path, time="time").time.tolist() == [3, 4]


def test_dates_that_a_spreadsheet_half_converted(save):
    rows = [["day"], [datetime(2021, 3, 4)], ["25/03/2021"]]
    with pytest.raises(sl.DataError, match=r"line 3.*swapped day and month"):
        sl.read_table(save(workbook(a=rows)))


def test_size_limit_counts_a_workbook_unpacked(save, monkeypatch):
    assert files.MAX_BYTES == 200e6
    monkeypatch.setattr(files, "MAX_BYTES", 100_000)
    with pytest.raises(sl.DataError, match=r"has 0\.2 MB, and the limit is 0\.1 MB"):
        sl.read_table(save("1\n" * 100_000))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 200_000)
    with pytest.raises(sl.DataError, match=r"Unpacked, the file has 0\.2 MB"):
        sl.read_table(save(packed.getvalue()))


def test_text_stays_text(save):
    table = sl.read_table(save("t,drug,id\n6+,None,12345678901234567\n7,NA,12345678901234568\n"))
    assert table.t.tolist() == ["6+", "7"]
    assert table.drug.fillna("missing").tolist() == ["None", "missing"]
    assert table.id.nunique() == 2


@pytest.mark.parametrize(
    ("cells", "message"),
    [(["male", "female", "Male"], "'Male' at line 4"), (["60", "61", "6o"], "'6o' at line 4")],
)
def test_a_likely_slip_in_text_is_kept_with_a_warning(cells, message, save):
    with pytest.warns(UserWarning, match=message):
        table = sl.read_table(save("t,x\n" + "".join(f"1,{cell}\n" for cell in cells)))
    assert table.x.tolist() == cells


def test_a_unit_after_every_time_does_not_make_a_second_column(tmp_path):
    (tmp_path / "a.csv").write_text("Survival time\n6 days\n7 days\n", encoding="utf-8")
    assert sl.read_table(tmp_path / "a.csv")["survival time"].tolist() == ["6 days", "7 days"]
