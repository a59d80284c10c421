"""Good valid sets and lower bounds, with no solver."""
