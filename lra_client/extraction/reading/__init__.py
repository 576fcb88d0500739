"""What is known of a sentence before any relation is asked for: its vectors and its spans."""
