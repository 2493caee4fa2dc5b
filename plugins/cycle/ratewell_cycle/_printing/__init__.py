"""Bills and notices on paper."""
