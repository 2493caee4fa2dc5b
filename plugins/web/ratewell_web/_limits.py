"""What one request may cost."""

UPLOAD_BYTES = 25_000_000
"""A multipart request, all its files together."""
JSON_BYTES = 5_000_000
UNPACKED_BYTES = 100_000_000
"""Each file, once unpacked."""
CELLS = 5_000_000
"""Rows times columns, in each file."""
BILL_ROWS = 200
TABLE_ROWS = 10_000
"""A table written out in JSON. A file may be longer."""
RATES_FILES = 10
CURVE_READINGS = 1_000
