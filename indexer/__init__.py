"""The text model and the on-disk format. Internal: the public surface is the `searchd` command."""
