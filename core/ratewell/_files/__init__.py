"""Whole tables: reading, pricing and writing them. The only layer that uses Polars."""
