"""The chance that two spans of a sentence are related like the examples."""
