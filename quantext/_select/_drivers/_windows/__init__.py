"""Moving windows, as ranges of a lane that each have a start and a stop."""
