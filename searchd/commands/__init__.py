"""The subcommands of `searchd`. Each parses, calls and prints."""
