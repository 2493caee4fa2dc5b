"""Bills from files in the Open Water Rate Specification."""
