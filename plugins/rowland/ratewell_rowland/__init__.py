"""Rowland Water District, Ordinance 0-11-2021."""
