"""Dated figures, each with its source and status."""
