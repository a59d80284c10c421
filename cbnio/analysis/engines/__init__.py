"""What the questions share: simulation, clauses, diagrams and the doors to solvers."""
