"""Checks a Ratewell district against the contracts of the hooks, and against its own cases."""
