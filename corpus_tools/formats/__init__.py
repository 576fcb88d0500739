"""One reader for each input format, and the choice between them."""
