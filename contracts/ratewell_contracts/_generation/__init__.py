"""Inputs made from a district's records and from its own cases."""
