"""How often "before and after" finds a change on dates when nothing was changed.

python -m benchmarks.quiet_dates COHORT_FOLDER
"""

import sys
from collections import Counter
from datetime import timedelta

from benchmarks.model_card import table
from ninehertz.cohort import CohortPatient, read_cohort
from ninehertz.response.fitting.cohort import labelled_patient
from ninehertz.response.programming.changes import COMPARED_DAYS, Change, programming_changes
from ninehertz.response.programming.effects import compare_changes


def findings(member: CohortPatient) -> Counter[str]:
    """Of every recorded day with no real change in the two weeks on either side."""
    exports = member.exports()
    left = labelled_patient(member, exports).evidence
    days = [each.day.values for each in left]
    real = programming_changes([each.visit for each in exports], {"left": days}, member.patient)
    reach = timedelta(COMPARED_DAYS)
    quiet = [
        Change(day.date, day.date, ())
        for day in days
        if not any(change.earliest - reach <= day.date <= change.date + reach for change in real)
    ]
    return Counter(compare_changes([each], left)[0].finding for each in quiet)


def main(folder: str) -> None:
    rows = []
    for member in (each for each in read_cohort(folder) if each.code in ("B006", "B010")):
        found = findings(member)
        n_clear = found["more_engaged"] + found["less_engaged"]
        n_dates = n_clear + found["no_clear_change"]
        rows.append([member.code, f"{n_clear} of {n_dates}", n_clear / n_dates])
    table("Intervals that exclude zero", ["Patient", "Dates", "Share"], rows)


if __name__ == "__main__":
    main(sys.argv[1])
