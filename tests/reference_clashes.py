"""A checker of `clashes` certificates that follows docs/replanning.md, with the standard library."""

from collections import Counter
from itertools import combinations, count

from reference_checker import Cells, clauses_of, follow, require


def cells_of(network, labels):
    """The fixed channels of all other cells count too."""
    others = [cell["cell"] for cell in network["cells"] if cell["cell"] not in labels]
    return Cells(network, {"cells": labels + others, "fixed_neighbours": len(others)})


def clauses_for(network, labels, K, sets):
    cells, active = cells_of(network, labels), sets[-1]["active"]
    clauses, ladders, variables = [[1]], [], count(2)
    if active:
        span = {"bound": K + 1, "symmetry": "none"}
        clauses, ladders, variables = clauses_of(cells_of(network, [labels[i] for i in active]), span)
    made, counters = {}, {}

    def slot(i, f):
        def at(A, channel):
            return A[min(max(channel, 0), K)]

        if (i, f) not in made:
            S = next(variables)
            clauses.extend([-S, -T] for (j, g), T in made.items() if abs(f - g) < cells.c[i][j])
            made[i, f] = S
            for j, own in zip(active, ladders, strict=True):
                if j == i:
                    pairs = zip([-1, *(at(A, f) for A in own)], [*(at(A, f + 1) for A in own), 1], strict=True)
                    clauses.extend([-S, P, -Q] for P, Q in pairs)
                elif c := cells.c[i][j]:
                    clauses.extend([-S, -at(A, f - c + 1), at(A, f + c)] for A in own)
        return made[i, f]

    def literals(entry):
        return [slot(i, f) for i, f in entry["slots"]] + [counters[j][m] for j, m in entry.get("counts", [])]

    def counted(entry):
        return {each for j, _ in entry.get("counts", []) for each in {j} | counted(sets[j])}

    for j in sorted(counted(sets[-1])):
        B = [1]
        for x in literals(sets[j]):
            C = [1, *(next(variables) for _ in B)]
            clauses += [[-C[m], B[m - 1]] for m in range(1, len(C))]
            clauses += [[-C[m], [*B, -1][m], x] for m in range(1, len(C))]
            B = C
        counters[j] = B
    units = [[x] for x in literals(sets[-1])]
    return clauses + units


def clashes(network, today, K, certificate):
    labels, scale, sets = certificate["cells"], certificate["scale"], certificate["sets"]
    cells, proofs = cells_of(network, labels), iter(certificate.get("proof", "").split(" "))
    groups, on_slots, on_counts, cells_in = [{i} for i in cells.all], Counter(), Counter(), []
    for j, entry in enumerate(sets):
        slots, counts, k = entry["slots"], entry.get("counts", []), entry.get("at_most", 1)
        if "active" in entry:
            require(k == len(slots) + len(counts) - 1)
            follow(clauses_for(network, labels, K, sets[: j + 1]), next(proofs))
        else:
            all_clash = all(abs(f - g) < cells.c[a][b] for (a, f), (b, g) in combinations(slots, 2))
            require(
                k >= 1 and not counts and (all_clash or all(i == slots[0][0] and cells.r[i] <= k for i, _ in slots))
            )
        on_slots.update({tuple(each): entry["price"] for each in slots})
        on_counts.update({tuple(each): entry["price"] for each in counts})
        cells_in.append({i for i, _ in slots}.union(entry.get("active", []), *(cells_in[e] for e, _ in counts)))
        joined = set().union(*(group for group in groups if group & cells_in[j]))
        groups = [joined, *(group for group in groups if not group & joined)]

    bound = 0
    for group in groups:
        stake = worth = 0
        for i in group:
            held, fixed = today.get(labels[i], []), cells.data[cells.groups[i][0]].get("fixed", [])
            stake += min(cells.d[i], len(held)) - len(set(held) & set(fixed))
            worths = [scale * (f + cells.first in held) - on_slots[i, f] for f in range(K) if not cells.is_closed(i, f)]
            worth += sum(sorted(worths, reverse=True)[: cells.r[i]])
        for j in (j for j, own in enumerate(cells_in) if own & group):
            price, k = sets[j]["price"], sets[j].get("at_most", 1)
            worth += k * price - sum(min(price, on_counts[j, m]) for m in range(1, k + 1))
        bound += max(0, stake - worth // scale)
    return bound
