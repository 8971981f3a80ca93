"""The demo's patient whose exports fill every section that the service shows."""
