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
RATES_FILES = 30
FILES_OF_A_KIND = 40
"""A month's files of reads, of payments or of other postings."""
CURVE_READINGS = 1_000
SHOWN_ROWS = 250_000
"""Of a table that is sent to be looked through. A download has all of it."""

JOB_BYTES = 2_000_000_000
"""The memory of a job's process."""
LONG_JOB_SECONDS = 300
SHORT_JOB_SECONDS = 60
JOBS_AT_ONCE = 3
"""Of long jobs, and as many again of short ones. Others wait their turn."""
