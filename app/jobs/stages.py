"""The kinds of job, the stages that each passes through, and the queue that each stage waits in."""

from typing import Literal

JobKind = Literal["monitor"]
Stage = Literal["status", "network"]

STAGES: dict[JobKind, tuple[Stage, ...]] = {"monitor": ("status", "network")}
# The status has a queue to itself, so that it never waits behind a network.
QUEUES: dict[Stage, str] = {"status": "status", "network": "networks"}
WORKFLOW = "run_stage"
APPLICATION_VERSION = "1"
