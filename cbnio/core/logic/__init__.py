"""A rule: parse it, render it, and decide what it depends on."""
