"""The fields of documents, and the parts of documents that have fields of their own."""
