"""Logging for the service's processes."""

import logging


def configure_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for name in ("app", "workers"):
        logging.getLogger(name).setLevel(logging.INFO)
