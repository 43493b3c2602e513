"""The methods that a study runs: their names, a user's functions and programs, and one checked call of each."""
