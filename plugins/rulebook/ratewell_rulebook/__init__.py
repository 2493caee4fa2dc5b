"""A rate sheet as one TOML file, which stands wherever a district's name does."""
