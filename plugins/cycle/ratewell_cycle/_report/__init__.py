"""What to check before posting, and the totals of the month."""
