"""The way in and out of files: bytes, text, XML, JSON and rows of cells."""
