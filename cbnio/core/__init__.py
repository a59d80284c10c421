"""Rules, models, schedules, states and errors. Imports no other part of cbnio."""
