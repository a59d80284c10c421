"""Tables: what their headings mean, and those of rules, schedules, states, names and costs."""
