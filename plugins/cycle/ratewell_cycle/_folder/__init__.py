"""A cycle's folder: what it carries to the next one, and how it is opened and written."""
