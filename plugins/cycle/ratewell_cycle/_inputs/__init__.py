"""The files that a clerk gives, read into records by account."""
