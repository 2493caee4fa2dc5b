"""Prices the same customers twice."""
