"""From text to tokens, and from tokens to a pretrained encoder's vectors."""
