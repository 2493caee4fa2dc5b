"""From the rules to one account's bill, late charges, fees and place on the tax roll."""
