"""A plan: for one method, q and dtype, which ranks to pick and how to combine their values."""
