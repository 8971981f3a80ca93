"""Accounts, sign-in, API tokens and roles."""
