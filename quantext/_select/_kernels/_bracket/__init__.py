"""Bracket and filter, after Floyd and Rivest.

A random sample gives two values that very likely enclose a rank. One pass over the lane counts the
values below this bracket and keeps those inside it. The counts show whether the rank is among those
kept, so an unlucky sample costs time but never gives a wrong value.
"""
