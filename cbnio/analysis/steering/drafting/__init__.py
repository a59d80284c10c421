"""Ways to come by a schedule that is not yet proved: laws, and searches by SAT."""
