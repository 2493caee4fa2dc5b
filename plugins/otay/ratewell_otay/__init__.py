"""Otay Water District, Code of Ordinances, section 53."""
