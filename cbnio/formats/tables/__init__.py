"""Files that say something about a model's nodes: schedules, states, names and costs."""
