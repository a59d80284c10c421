"""A package for each question about a model. Imports core, and never touches a file."""
