"""Child processes, which can be stopped with all that they started."""
