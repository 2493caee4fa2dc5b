"""Which of a file's headers is which of our columns, and what to say where that is in doubt."""
