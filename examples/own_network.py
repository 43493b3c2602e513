"""Load a spreadsheet, prove its optimum, and save the result and a picture in the current folder."""

from pathlib import Path

import cap_toolkit as cap

G = cap.load(Path(__file__).parent.parent / "models" / "town-matrix.csv")
result = cap.solve(G, time_limit=10)
print(result)

cap.save(result, "town-result.json")
print(cap.verify(G, "town-result.json"))
cap.plot_plan(G, result).figure.savefig("town-plan.png")
