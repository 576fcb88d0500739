"""The small files that come with a question: queries, stop lists and frequency lists."""
