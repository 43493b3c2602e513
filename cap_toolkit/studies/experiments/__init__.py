"""`experiment`: many runs, here or on a cluster; the folder that resumes them; and their statistics."""
