"""The arguments, each checked once and turned into arrays."""
