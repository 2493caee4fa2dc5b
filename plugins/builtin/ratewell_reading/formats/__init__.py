"""Each file format, read into chunks of text cells."""
