"""The one-page visit report."""

import io
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Flowable, Image, KeepInFrame, Paragraph, SimpleDocTemplate, Table

from app.clinical import wording
from app.clinical.measures import recent_sleep_text
from app.clinical.scales import all_scales
from app.clinical.schemas import ScoreOut
from app.clinical.scores import list_scores
from app.clinical.wording import day_text, prose
from app.core.store import Store
from app.device.programming.service import history_of
from app.device.programming.wording import CAVEAT
from app.overview.triage import PatientSummary, get_summary
from app.patients.revisions import find_patient
from app.reports.programming_table import TIGHT, programming_table
from app.reports.report_figure import SIZE_IN, course_figure
from app.results.days import side_days
from app.summary.clinical import claims_outcome
from app.summary.schemas import VisitSummary
from app.summary.service import visit_summary
from app.uploads.storage import load_hardware
from ninehertz.percept import Hemisphere
from ninehertz.percept.checks import lead_flags
from ninehertz.plots import render
from ninehertz.response.programming import SettingsPeriod
from ninehertz.response.status import Status

_FONTS = {
    name: TTFont(name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))
    for name in ("DejaVuSans", "DejaVuSans-Bold")
}
for _font in _FONTS.values():
    pdfmetrics.registerFont(_font)
_BODY = ParagraphStyle("body", fontName="DejaVuSans", fontSize=8.5, leading=12, spaceAfter=1.5)
_SMALL = ParagraphStyle("small", _BODY, fontSize=7.5, leading=10, textColor=HexColor("#555555"))
_CELL = ParagraphStyle("cell", _BODY, fontSize=8, leading=9.5, spaceAfter=0)
_BOLD = ParagraphStyle("bold", _BODY, fontName="DejaVuSans-Bold")
_TITLE = ParagraphStyle("title", _BOLD, fontSize=15, leading=20)
_LABEL = ParagraphStyle("label", _CELL, fontName="DejaVuSans-Bold")
_HEADING = ParagraphStyle(
    "heading", _BOLD, fontSize=9.5, spaceBefore=7, textColor=HexColor("#1b5a7a")
)
_ALERT = ParagraphStyle(
    "alert", _BOLD, textColor=HexColor("#9c1f1f"), fontSize=8, leading=10, spaceBefore=2
)
_FOOTER = ParagraphStyle("footer", _SMALL, spaceBefore=4)
_MARGIN = 12 * mm
# The figure's least height, as a share of its width.
_FLATTEST = 0.5
_MAX_PERIODS = 3
_NOT_A_DEVICE = "ninehertz is research software, not a medical device."


def visit_report(store: Store, patient_id: str, since: date | None = None) -> bytes:
    summary = get_summary(store, patient_id)
    content = io.BytesIO()
    margins: dict[str, Any] = dict.fromkeys(
        ("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN
    )
    document = SimpleDocTemplate(
        content, pagesize=A4, title="Visit report", author="ninehertz", **margins
    )
    # Less the frame's padding.
    width, height = document.width - 12, document.height - 12
    scores, status = list_scores(store, patient_id), summary.patient.status
    side = status.hemisphere or "left"
    with store.read() as db:
        row, logs = find_patient(db, patient_id), load_hardware(db, patient_id)
        days, (periods, _) = side_days(db, patient_id, side), history_of(db, row, logs)
    opening = _opening(summary, scores, recent_sleep_text(store, patient_id, status))
    above = [*opening, *_since(visit_summary(store, patient_id, since, scores), width)]
    footer = f"{_NOT_A_DEVICE} Monitor method, model {status.model}."
    if any(map(claims_outcome, wording.latest_scores(scores))):
        footer = f"{wording.CGI_NOTE} {footer}"
    if days:
        above.append(_text(f"Course, {side} side", _HEADING))
    # The figure and then the older periods give way, before the text has to shrink.
    for n_periods in range(_MAX_PERIODS, 0, -1):
        table = _programming(periods, n_periods, side, width)
        below = [_reasons(status), *table, _text(footer, _FOOTER)]
        free = height - sum(
            each.wrap(width, height)[1] + each.getSpaceBefore() + each.getSpaceAfter()
            for each in above + below
        )
        if free >= (_FLATTEST * width if days else 0):
            break
    if days:
        shape = min(max(free / width, _FLATTEST), SIZE_IN[1] / SIZE_IN[0])
        flags = lead_flags([export.visit for export in logs], side)
        figure = course_figure(days, scores, row.facts(), all_scales(store), flags)
        figure.set_figheight(SIZE_IN[0] * shape)
        above.append(Image(io.BytesIO(render(figure)), width, width * shape))
    # However many alerts there are, all of them stay on the one page.
    document.build([KeepInFrame(0, 0, above + below, mode="shrink")])
    return content.getvalue()


def _opening(
    summary: PatientSummary, scores: Sequence[ScoreOut], sleep: str | None
) -> Iterator[Flowable]:
    patient, status = summary.patient, summary.patient.status
    label = " (simulated patient)" if patient.simulated else ""
    yield _text(f"Visit report: {patient.code}{label}", _TITLE)
    start = day_text(patient.dbs_start) if patient.dbs_start else "not on record"
    made = f"Made on {day_text(summary.today)}. DBS start: {start}. Time zone: {patient.timezone}."
    yield _text(made, _SMALL)
    worded = wording.with_mania_rating(status, scores, sleep)
    for alert in summary.alerts:
        yield _text(f"Alert: {prose(worded.get(alert, alert))}", _ALERT)


def _since(visit: VisitSummary, width: float) -> Iterator[Flowable]:
    yield _text(f"{visit.title}, {day_text(visit.since)} to {day_text(visit.until)}", _HEADING)
    rows = []
    for section in visit.sections:
        lines = [_text(" ".join(section.lines), _CELL)]
        if section.title == "Status":
            answer, *rest = section.lines
            lines = [_text(answer, _BOLD), _text(" ".join(rest), _CELL)]
        if section.title != "Alerts":  # They are above, in full.
            rows.append([_text(section.title, _LABEL), lines])
    yield Table(rows, [0.15 * width, 0.85 * width], style=TIGHT, hAlign="LEFT")


def _reasons(status: Status) -> Flowable:
    reasons = [reason for reason in status.reasons if reason not in status.cautions]
    if status.engagement and status.as_of and status.indication == "ocd":
        reasons += [f"Engagement: {wording.engagement_text(status)}.", status.engagement.reason]
    return _text(prose(" ".join(dict.fromkeys(reasons))), _SMALL)


def _programming(
    periods: Sequence[SettingsPeriod], n_shown: int, side: Hemisphere, width: float
) -> Iterator[Flowable]:
    if periods:
        more = f" (latest {n_shown} of {len(periods)})" if len(periods) > n_shown else ""
        yield _text(f"Periods of settings{more}", _HEADING)
        yield programming_table(periods[-n_shown:], side, width, lambda text: _text(text, _CELL))
        yield _text(f"Hours a day and predictability are the {side} side's. {CAVEAT}", _SMALL)


def _text(text: str, style: ParagraphStyle = _BODY) -> Paragraph:
    """Plain text. A character that the font lacks is named, so that two codes never look alike."""
    glyphs = _FONTS[style.fontName].face.charToGlyph
    shown = (c if c.isspace() or ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text)
    return Paragraph(escape("".join(shown)), style)
