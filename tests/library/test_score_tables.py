"""Scores as clinics keep them: each is read rightly, listed as skipped, or refused."""

import json
from datetime import date

import pytest

from ninehertz import InputError, read_states
from ninehertz.clinical.owners import cohort_totals, one_patients_totals
from ninehertz.clinical.score_tables import find_score_table
from tests.builders import ROOT
from tests.library.test_tables import workbook

FOLDER = ROOT / "tests" / "data" / "tables"
CASES = json.loads((FOLDER / "cases.json").read_text())
DAY = "2025-03-14"
ITEMS = ",".join(f"ybocs_{number}" for number in range(1, 11))
HAMD_ITEMS = ",".join(f"hamd_{number}" for number in range(1, 18))


def read(table, **roles):
    content = table.encode() if isinstance(table, str) else table
    return one_patients_totals(find_score_table(content, roles), "P1", ["P1", "P2", "12"])


def listed(totals, owner="p1"):
    return [(str(score.date), score.scale, score.total) for score in totals.scores[owner]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_cases(case):
    content, expect = (FOLDER / case["file"]).read_bytes(), case["expect"]
    if not expect["accepted"]:
        with pytest.raises(InputError, match=expect["message_mentions"]):
            read(content)
        return
    pairs = zip(expect["scores"], expect["scales"], strict=True)
    wanted = [(day, scale, total) for (day, total), scale in pairs]
    assert [score for score in listed(read(content)) if score[1] in expect["scales"]] == wanted


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Date of assessment,Y-BOCS (0-50)", "43", {"ybocs2": 43}),
        ("Date (yyyy-mm-dd),Y-BOCS /40,HDRS-17", "30,19", {"ybocs": 30, "hamd17": 19}),
        ("date,Young Mania Rating Scale,Δ YMRS", "4,2", {"ymrs": 4}),
        ("date,ybocs_2_total,MADRS score", "3,25", {"ybocs2": 3, "madrs": 25}),
        ("date,ybocs_1,ybocs_2,ybocs_total", "3,2,30", {"ybocs": 30}),
        ("date,ybocs_2,ybocs_total", "2,30", {"ybocs": 30}),
        ("date,ybocs1,ybocs2", "30,38", {"ybocs": 30, "ybocs2": 38}),
        (f"date,{HAMD_ITEMS},hamd_total", "1," * 17 + "17", {"hamd17": 17}),
        (f"date,{ITEMS},Total", "0," * 10 + "0", {"ybocs": 0}),
        ("date,HAM-D 17", "5", {"hamd17": 5}),
        ("date,ybocs_version,Y-BOCS", "2,30", {"ybocs2": 30}),
        ("date,version,Y-BOCS", "II,30", {"ybocs2": 30}),
        ("date,Instrument,Score", "MADRS,30", {"madrs": 30}),
        ("date,scale,ybocs_total,ymrs", "Y-BOCS-II,30,3", {"ybocs2": 30, "ymrs": 3}),
        ("visit_date,Date of birth,dbs_date,ybocs", "1980-01-01,2025-01-01,30", {"ybocs": 30}),
    ],
)  # fmt: skip
def test_headings(header, row, expected):
    assert listed(read(f"{header}\n{DAY},{row}")) == [(DAY, *each) for each in expected.items()]


def test_each_form_keeps_its_own_date():
    table = f"visit_date,ybocs_date,ybocs_total,madrs_total\n2025-03-20,{DAY},30,12"

    assert listed(read(table)) == [(DAY, "ybocs", 30), ("2025-03-20", "madrs", 12)]


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (f"date,ybocs,BDI\n{DAY},30,22", "Column 'BDI'"),
        (f"date,ybocs,HAM-D 21\n{DAY},30,22", "Column 'HAM-D 21'"),
        (f"date,ybocs,HAM-D 21\n{DAY},30,2", "Column 'HAM-D 21'"),
        (f"date,ybocs,Obsessive Compulsive Inventory\n{DAY},30,22", "Inventory'"),
        (f"date,ybocs,phq_q1\n{DAY},30,2", "Column 'phq_q1'"),
        (f"date,ybocs,form_version\n{DAY},30,2", "Column 'form_version'"),
        (f"date,ybocs,madrs_1,madrs_2\n{DAY},30,2,2", "no MADRS total"),
        (f"date,ybocs,MADRS-S\n{DAY},30,22", "Column 'MADRS-S'"),
        (f"date,ybocs,CY-BOCS\n{DAY},30,22", "Column 'CY-BOCS'"),
        (f"date,ybocs,\n{DAY},30,22", "Column '#3'"),
        (f"date,ybocs\n{DAY},30\n2025-04-01,", "Row 3 has no total"),
        (f"date,ybocs\n{DAY},30\nmissed,not done", "Row 3 has no total"),
        (f"date,scale,total\n{DAY},ybocs,30\n{DAY},BDI,22", "Row 3: 'BDI'"),
        (f"date,Obsessions,Compulsions,ybocs\n{DAY},15,15,30\n2025-04-01,,,0", "empty items"),
        (f"date,{ITEMS},ybocs\n{DAY},{'3,' * 10}30\n2025-04-01,3,2{',' * 9}5", "only 2 of 10"),
        (workbook([["date", "ybocs"], [DAY, 30]], [["BDI"], [22]]), "Sheet 'Sheet2'"),
        (f"Date,{DAY},2025-04-01\nY-BOCS,30,", "Column 3 has no total"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)  # fmt: skip
def test_what_is_not_taken_is_named(table, named):
    totals = read(table)

    assert listed(totals) == [(DAY, "ybocs", 30)]
    (skipped,) = totals.skipped
    assert named in skipped


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (f"study_id,date,ybocs\nX9,{DAY},30", "'X9', which is nobody's code"),
        (f"date,ybocs\n{DAY},0", "if the visit was missed"),
        (f"date,{ITEMS},ybocs\n{DAY},{'3,' * 10}13", "add up to 30"),
        (f"ybocs_date,ybocs,ymrs\n{DAY},30,2", "YMRS totals are dated by ybocs_date"),
    ],
)
def test_what_is_taken_on_trust_has_a_warning(table, warning):
    (found,) = read(table).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (f"study_id,date,ybocs\np2,{DAY},30", "another patient's code"),
        (f"record_id,date,ybocs\n12,{DAY},30", "another patient's code"),
        (f"who,date,ybocs\nP2,{DAY},30", "another patient's code"),
        (f"Patient: P2\ndate,ybocs\n{DAY},30", "names another patient"),
        (f"record_id,date,ybocs\n7,{DAY},30\n8,2025-04-01,20", "may be another patient"),
        (f"Y-BOCS II ratings\ndate,Y-BOCS total\n{DAY},30", "Say which scale"),
        (f"date,scale,ybocs\n{DAY},Y-BOCS II,30\n2025-04-01,,20", "Row 3, column scale"),
        (f"date,ybocs,date,madrs\n{DAY},30,2025-04-01,20", "each could be the date"),
        (f"surgery_date,ybocs\n{DAY},30", "date of the rating"),
        (f"date,{ITEMS}\n{DAY}{',3' * 10}", "a scale's total"),
        ("date,ybocs\n14/01/2025,30\n2025-04-02,28\n18/03/2025,20", "swapped"),
        ("date,ybocs\n25.03.14,30\n25.06.20,28", "ambiguous"),
        ("date,ybocs\n02.09.25,30\n03.10.25,28", "ambiguous"),
    ],
)
def test_what_could_be_misread_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        read(table)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["14.03.25"], [DAY]),
        (["14/03/25", "02/09/25"], [DAY, "2025-09-02"]),
        (["14/03/2025", "2025-04-02"], [DAY, "2025-04-02"]),
    ],
)
def test_scores_and_states_share_their_dates(written, expected):
    scores = read("date,ybocs\n" + "\n".join(f"{day},30" for day in written))
    periods = "\n".join(f"response,{day},{day}" for day in written)

    assert [day for day, _, _ in listed(scores)] == expected
    assert [str(p.start) for p in read_states(f"state,start,end\n{periods}".encode())] == expected


def test_half_converted_states_are_refused():
    sheet = [["state", "start", "end"], ["response", "01/14/2025", date(2025, 10, 6)]]

    with pytest.raises(InputError, match="Row 2, column end: day and month may be swapped"):
        read_states(workbook(sheet))


def test_a_user_can_say_what_columns_hold():
    table = f"Seen,OCD,ybocs\n{DAY},43,1"

    totals = read(table, Seen="date", ocd="ybocs2", ybocs="ignore")

    assert (listed(totals), totals.skipped) == ([(DAY, "ybocs2", 43)], [])
    with pytest.raises(InputError, match="no column 'when'"):
        read(table, when="date")


def test_a_cohort_is_routed_by_code():
    table = f"record_id,code,date,ybocs\n1,p1,{DAY},30\n2,P2,{DAY},20\n3,P3,soon,99\n4,,{DAY},9"

    totals = cohort_totals(find_score_table(table.encode()), ["P1", "P2"])

    assert [listed(totals, code) for code in totals.scores] == [
        [(DAY, "ybocs", n)] for n in (30, 20)
    ]
    assert totals.skipped == ["Row 4: no patient has the code 'P3'.", "Row 5 has no patient code."]
    with pytest.raises(InputError, match="Row 3, column record_id"):
        cohort_totals(find_score_table(table.encode()), ["P1", "P2", "2"])
