"""Getting the values out of a container, and putting results back into one.

Masks, nulls, units, category order and time zones are respected. No library is imported here: if
the caller has one of its objects, it is in `sys.modules` already.
"""
