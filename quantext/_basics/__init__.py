"""What every stage uses: types, counts, nulls, errors and warnings."""
