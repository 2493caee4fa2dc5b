"""Division VI, Fees and Charges: a sewer ordinance that does not name its district."""
