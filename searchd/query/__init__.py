"""What a query means, and how one shard finds its passages."""
