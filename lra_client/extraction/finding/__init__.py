"""Which sentences are fetched from the server, and which of them are read."""
