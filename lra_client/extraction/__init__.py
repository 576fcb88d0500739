"""What the documents say is related like the examples. The engine picks, the client reads."""
