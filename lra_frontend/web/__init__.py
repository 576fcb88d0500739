"""An HTTP server with a page: its gate, its queues of work, its start and its stop."""
