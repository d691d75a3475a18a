"""The slices to reduce: viewing them, reading them, and cutting them into tiles."""
