"""Results as tables for a terminal, as JSON, and as one HTML page."""
