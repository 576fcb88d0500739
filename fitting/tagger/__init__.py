"""Fitting the built-in tagger: `teacher` tags plain text, and `student` learns from that."""
