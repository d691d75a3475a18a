"""The ways to find the values at given ranks, one in each file."""
