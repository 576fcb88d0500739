"""The search server. Internal: the public surface is the `searchd` command and its routes."""
