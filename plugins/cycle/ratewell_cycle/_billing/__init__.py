"""Who is billed, for what, and what that does to the books."""
