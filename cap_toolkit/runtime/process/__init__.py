"""Child processes, for work that may hang or crash. `child.Child` is the door."""
