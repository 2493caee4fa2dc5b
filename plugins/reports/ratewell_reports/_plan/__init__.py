"""From a budget to the increases that pay for it."""
