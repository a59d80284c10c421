"""What is left to libSBML: the official verdict on a document, and flattening its submodels."""
