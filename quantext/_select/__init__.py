"""Finding the values at given ranks of each lane.

A driver asks `_choice` for a kernel and feeds it lanes. Every kernel finds the same values, so the
choice affects only speed and memory.
"""
