"""The integer program that proves a set smallest, and lists the alternatives."""
