"""How `replan` and `serve` combine the searches, the bounds and the integer program."""
