"""From the markup of one page to its text. This code runs in worker processes."""
