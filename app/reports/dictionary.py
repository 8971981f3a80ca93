"""The research export's tables. A column that is not described here is not exported."""

from typing import NamedTuple

from app.clinical.wording import response_text
from ninehertz.clinical.scales import SCALES


class Column(NamedTuple):
    type: str
    description: str


_SUBJECT = Column("string", "A label drawn at random for this export alone.")
_DAY = Column("Int64", "Calendar days since DBS started, which is day 0.")
_SCALES = " or ".join(f"{key} ({s.name}, 0 to {s.max_total})" for key, s in SCALES.items())

TABLES: dict[str, dict[str, Column]] = {
    "subjects": {
        "subject": _SUBJECT,
        "simulated": Column("boolean", "The recordings are simulated."),
        "indication": Column("string", "ocd, depression, parkinsons or other."),
        "pending": Column("boolean", "A change had been accepted that the days do not include."),
    },
    "days": {
        "subject": _SUBJECT,
        "method": Column("string", "monitor (causal) or paper (retrospective); see settings.json."),
        "hemisphere": Column("string", "left or right."),
        "day": _DAY,
        "state": Column("string", "pre_dbs, response, persistent, disinhibited or unlabelled."),
        "n_samples": Column("Int64", "Ten-minute samples recorded on the day."),
        "n_repaired": Column("Int64", "Samples whose overflow was repaired."),
        "n_dropped": Column("Int64", "Samples that were censored, invalid or outliers."),
        "provisional": Column("boolean", "The rest of the day has not been read yet."),
        "cosinor_r2": Column("Float64", "R squared of the 24-hour cosinor's prediction."),
        "linear_ar_r2": Column("Float64", "R squared of the linear autoregression's prediction."),
        "nonlinear_ar_r2": Column("Float64", "R squared of the network's prediction."),
        "sample_entropy": Column("Float64", "Sample entropy of the day's z-scores, in nats."),
        "cosinor_amplitude": Column("Float64", "Amplitude of the daily rhythm, in z-scores."),
        "cosinor_acrophase_h": Column(
            "Float64", "Local clock time of the rhythm's peak, in hours."
        ),
        "cosinor_p": Column("Float64", "p value of the rhythm."),
        "predictability": Column("Float64", "The feature that the responder model reads."),
        "probability": Column(
            "Float64",
            "Of response, 0 to 1, at even odds; monitor only. A research estimate, not grounds to "
            "change treatment.",
        ),
        "stim_ma": Column("Float64", "The day's median stimulation amplitude, in mA."),
        "daytime_ma": Column("Float64", "The most held for an hour from noon to 20:00, in mA."),
        "status": Column("string", "What may be said of the day, as the status; monitor only."),
        "ar1_r2": Column("Float64", "R squared of an AR(1) fitted on the two days before."),
        "ar1_change": Column(
            "Float64", "The last 14 days' mean ar1_r2, less its pre-DBS mean, before any rule."
        ),
        "engagement": Column(
            "string", "engaged, not_engaged, too_early or cannot_say; monitor only."
        ),
    },
    "scores": {
        "subject": _SUBJECT,
        "day": _DAY,
        "scale": Column("string", f"{_SCALES}."),
        "total": Column("Int64", "The total score."),
        "baseline": Column("boolean", "The last score on its scale up to day 0."),
        "reduction_percent": Column("Float64", "From the baseline; negative if worse."),
        "responder": Column(
            "boolean",
            f"The reduction is {response_text()} or more. Empty unless the scale rates OCD.",
        ),
    },
}
