import io
from datetime import date

import openpyxl
import pytest

from ninehertz import InputError, Patient, StatePeriod, read_states
from ninehertz.tables import read_table
from ninehertz.tables.workbooks import read_sheets

EXPECTED = (
    StatePeriod("persistent", date(2025, 3, 4), date(2025, 4, 2)),
    StatePeriod("response", date(2025, 4, 3), date(2025, 6, 25)),
)
CLEAN = "state,start,end\npersistent,2025-03-04,2025-04-02\nresponse,2025-04-03,2025-06-25\n"


def with_dates(*dates):
    return 'state,start,end\npersistent,"{}","{}"\nresponse,"{}","{}"\n'.format(*dates).encode()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


SHEET = [["Clinic log"], [], ["State", "Start", "End"], *(list(vars(p).values()) for p in EXPECTED)]


def test_cells_that_were_only_formatted_are_not_held():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["a", None, 0])
    book.active["B3"], book.active["XFD3"] = "b", " "
    for line in (1, 2, 1 << 20):
        book.active.cell(line, 16_384).number_format = "0.0"
    book.save(content)

    assert read_sheets(content.getvalue()) == [[["a", "", "0"], [], ["", "b"]]]


def test_a_small_workbook_cannot_stand_for_millions_of_cells(monkeypatch):
    monkeypatch.setattr("ninehertz.tables.workbooks._MAX_CELLS", 40_000)
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title in "ABC":
        book.create_sheet(title)["XFD1"] = "x"
    book.save(content)

    with pytest.raises(InputError, match="sheet 'C' is filled as far as cell XFD1"):
        read_sheets(content.getvalue())


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace(",", separator).encode() for separator in (",", ";", "\t", "|", " , ")),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16")),
        *(CLEAN.replace("\n", ending).encode() for ending in ("\r\n", "\r", "\n,,\n\n", ",,\n")),
        CLEAN.upper().encode(),
        ("sep=;\nÜbersicht, 2025\n\n" + CLEAN.replace(",", ";")).encode("cp1252"),
        with_dates("04/03/2025", "02/04/2025", "03/04/2025", "25/06/2025"),
        with_dates("3/4/2025", "4/2/2025", "4/3/2025", "6/25/2025 12:00 AM"),
        with_dates("04.03.2025", "02.04.2025", "03.04.2025", "25.06.2025"),
        with_dates("4 Mar 2025", "April 2nd, 2025", "03-Apr-25", "20250625"),
        with_dates("2025/3/4", "2025-04-02 00:00:00", "2025-04-03T00:00:00Z", "Wed, 25 June 2025"),
        with_dates("3/4/25", "4/2/25", "4/3/25", "6/25/25"),
        CLEAN.replace("end", "end,note").replace("04-02", '04-02,"two,\nlines"').encode(),
        workbook([["notes"]], SHEET),
    ],
    ids=lambda _: "form",  # A packed file's length varies with the time inside it.
)
def test_ordinary_tables_all_give_the_same_states(content):
    assert read_states(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_dates(*["03/04/2025"] * 4), "Row 2, column start: '03/04/2025' is ambiguous"),
        (with_dates("13/04/2025", "14/04/2025", "04/15/2025", "x"), "Row 3, column start: day and"),
        (with_dates(*["25/03/04"] * 4), "Row 2, column start: .* ambiguous.* two-digit year"),
        (
            CLEAN.replace("end", "end,note").replace("04-02", '04-02,"ok').encode(),
            "Row 2 opens a quot",
        ),
        (CLEAN.replace("06-25", "06-31").encode(), "Row 3, column end: '2025-06-31' is not a date"),
        (CLEAN.replace("2025-06-25", "").encode(), "Row 3, column end: a date is needed"),
        (CLEAN.replace("06-25", "01-25").encode(), "Row 3, column end: .* before the start"),
        (CLEAN.replace("response", "better").encode(), "Row 3, column state: 'better' is not one"),
        (CLEAN.replace("end", "stop").encode(), "names the column end"),
        (CLEAN.replace("end", "end,End").encode(), "end appears twice"),
        (CLEAN.replace("06-25", "06-25,x").encode(), "Row 3 has more cells"),
        (workbook(SHEET, SHEET[:-1]), "More than one sheet"),
        (workbook(SHEET)[:-50], "not a readable xlsx"),
        (b"", "No header row"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_name_the_row_and_column(content, message):
    with pytest.raises(InputError, match=message):
        read_states(content)


def test_decimal_commas_are_read_unless_they_could_mark_thousands():
    rows = read_table(b"name;Total score\na;12,5\nb;-3.25\nc;1,234", ["total_score"])

    assert [row.number("total_score") for row in rows[:2]] == [12.5, -3.25]
    with pytest.raises(InputError, match="Row 4, column total_score"):
        rows[2].number("total_score")


def test_states_may_not_overlap():
    with pytest.raises(InputError, match="overlap"):
        Patient("UTC", states=(*EXPECTED, StatePeriod("response", *[date(2025, 3, 4)] * 2)))
