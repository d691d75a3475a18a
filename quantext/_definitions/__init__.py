"""The mathematics: the methods, the rule for q, and the value between two others."""
