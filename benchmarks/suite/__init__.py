"""The asv suite, and the cases and peers that it shares with the side-by-side table."""
