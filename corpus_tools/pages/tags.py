"""What HTML elements mean for the text around them."""


def names(listing: str) -> frozenset[str]:
    return frozenset(listing.split())


BLOCKS = names(
    """address article aside blockquote caption center dd details dialog dir div dl dt fieldset
    figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li listing main marquee
    menu nav ol optgroup option p plaintext pre search section summary table td th ul xmp"""
)
"""These end a paragraph."""

DIVIDERS = names(
    "audio br button canvas embed iframe img input label math object select svg textarea video"
)
"""These end a word."""

INLINE = names(
    """a abbr b big cite code del em font i ins kbd mark q s small span strike strong sub sup tt u
    wbr"""
)
"""The commonest of those that end nothing."""

UNSEEN = names(
    """annotation audio canvas datalist iframe noembed noframes noscript object rp rt rtc script
    style svg template textarea title video"""
)
"""What these hold is not text that a reader sees."""
