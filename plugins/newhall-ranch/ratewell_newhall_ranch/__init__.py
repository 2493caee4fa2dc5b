"""Newhall Ranch Sanitation District, Master Service Charge Ordinance."""
