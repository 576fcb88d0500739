"""`make demo`: the whole product on a small corpus. Not part of the distribution."""
