"""Readers of the files that users bring. Each format is told by its content, not by its name."""
