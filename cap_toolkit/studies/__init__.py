"""Methods side by side: comparisons, validation, experiments and their statistics."""
