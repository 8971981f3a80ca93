"""Backup, restore, and moving from SQLite to PostgreSQL."""
