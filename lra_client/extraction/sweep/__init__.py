"""Reading a whole corpus with a scorer that no longer changes: here or on Ray, and resumably."""
