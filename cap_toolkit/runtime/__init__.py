"""What a method needs in order to run: shared state, time sharing, child processes and compiled kernels."""
