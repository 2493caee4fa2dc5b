"""One description of a report, and each format that it is written in."""
