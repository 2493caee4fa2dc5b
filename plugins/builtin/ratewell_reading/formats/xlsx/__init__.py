"""An xlsx workbook, parsed as a stream of XML: only cells that hold something take up memory."""
