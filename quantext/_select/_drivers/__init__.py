"""What feeds the kernels: whole slices, small arrays, groups, windows, counting and chunks."""
