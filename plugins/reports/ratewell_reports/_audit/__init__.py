"""Finds the bills that differ from the ordinance, and why."""
