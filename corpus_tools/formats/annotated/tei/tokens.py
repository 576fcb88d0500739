"""What TEI's `<w>`, `<pc>` and `<c>` say of a token. Corpora differ in the attributes they use."""

from corpus_tools.formats.annotated.tei.elements import Attributes
from corpus_tools.tokens import Token

_TAGS = ("pos", "c5", "xpos", "ana", "type")


def token_of(text: str, attributes: Attributes) -> Token:
    """A token without text, which is a word of the one around it, has its `norm` for that."""
    features = attributes.get("msd", "").split("|")
    named = dict(feature.split("=", 1) for feature in features if "=" in feature)
    tags = [
        named.get("UPosTag"),
        attributes.get("upos"),
        named.get("XPosTag"),
        *(attributes.get(name, "").removeprefix("#") for name in _TAGS),
    ]
    feats = "|".join(f for f in features if not f.startswith(("UPosTag=", "XPosTag=")))
    pos, xpos, *_ = [*filter(None, tags), "", ""]
    return Token(
        text or attributes.get("norm", ""),
        attributes.get("lemma") or attributes.get("hw", ""),
        pos or feats,
        xpos,
        feats or attributes.get("feats", ""),
        attributes.get("deprel", ""),
    )
