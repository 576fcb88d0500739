"""What differs from one language to another: stems, lemmas, word bounds, accents and order."""
