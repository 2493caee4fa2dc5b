"""Oro Loma Sanitary District, Ordinance 37-26."""
