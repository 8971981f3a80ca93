"""The one reader of users' tables: CSV as people and spreadsheets save it, and xlsx."""

from ninehertz.tables.rows import Row, read_table

__all__ = ["Row", "read_table"]
