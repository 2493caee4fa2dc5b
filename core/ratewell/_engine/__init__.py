"""Finds plugins and drives their hooks, one account at a time."""
