"""A checker of `walk`, `stable`, `splits` and `sat` certificates, by docs/certificates.md and the standard library.

    python reference_checker.py network.json result.json

It prints the bound that the certificate proves. It is written to be read, and has no budget.
"""

import base64
import json
import struct
import sys
import zlib
from collections import deque
from itertools import combinations, count, pairwise, permutations, product, takewhile


def require(holds):
    if not holds:
        raise ValueError("The certificate does not hold.")


def ceiling(number, divisor):
    return -(-number // divisor)


def listed(channel, entries):
    """An entry is a channel, or text such as "20-25"."""
    return any(channel == each if isinstance(each, int) else in_range(channel, each) for each in entries)


def in_range(channel, text):
    dash = text.index("-", 1)
    return int(text[:dash]) <= channel <= int(text[dash + 1 :])


class Cells:
    """What is read from the network."""

    def __init__(self, network, certificate):
        self.graph, self.named = network.get("graph", {}), [json.dumps(label) for label in certificate["cells"]]
        self.first = self.graph.get("first_channel", 1)
        self.data = {json.dumps(cell["cell"]): cell for cell in network["cells"]}
        self.pairs = {frozenset(map(json.dumps, p["cells"])): p.get("separation", 1) for p in network["pairs"]}
        sizes, members = certificate.get("groups", [1] * len(self.named)), iter(self.named)
        require(len(set(self.named)) == len(self.named) == sum(sizes) and min(sizes) >= 1)
        groups = [[next(members) for _ in range(size)] for size in sizes]
        self.groups = groups[: len(groups) - certificate.get("fixed_neighbours", 0)]
        self.all = range(len(self.groups))
        self.d = [sum(map(self.demand, group)) for group in self.groups]
        self.r = [sum(map(self.free, group)) for group in self.groups]
        self.c = [[self.least_gap(one, two) for two in self.groups] for one in self.groups]
        require(all(self.c[i][i] >= 1 for i in self.all))

    def demand(self, member):
        return self.data[member].get("demand", 1)

    def free(self, member):
        return self.demand(member) - len(self.data[member].get("fixed", []))

    def gap(self, a, b):
        return max(1, self.data[a].get("cosite", 1)) if a == b else self.pairs.get(frozenset((a, b)), 0)

    def least_gap(self, one, two):
        return min(self.gap(a, b) for a, b in product(one, two) if a != b or len(one) == 1 or self.demand(a) > 1)

    def is_blocked_everywhere(self, f):
        return listed(f + self.first, self.graph.get("blocked", []))

    def is_closed(self, i, f):
        members = [member for member in self.groups[i] if self.free(member)]
        closed_to_each = members and all(self.is_closed_to(member, f + self.first) for member in members)
        return self.is_blocked_everywhere(f) or bool(closed_to_each)

    def is_closed_to(self, member, channel):
        data = self.data[member]
        fixed = [(other, each) for other in self.named for each in self.data[other].get("fixed", [])]
        is_near = any(abs(channel - each) < self.gap(member, other) for other, each in fixed)
        return (
            is_near or listed(channel, data.get("blocked", [])) or not listed(channel, data.get("allowed", [channel]))
        )


def walk(cells, certificate):
    p, q, c = certificate["prices"], certificate["scale"], certificate.get("separations", cells.c)
    require(q >= 1 and min(p) >= 0 and any(cells.d))
    require(all(c[i][j] <= cells.c[i][j] or (i == j and cells.d[i] <= 1) for i in cells.all for j in cells.all))
    start = (0,) * len(p)
    arcs, waiting = {}, [start]
    while waiting:
        if (s := waiting.pop()) not in arcs:
            arcs[s] = [(q * s[i] - p[i], tuple(max(s[j] - s[i], c[i][j]) for j in cells.all)) for i in cells.all]
            waiting += [after for _, after in arcs[s]]
    m = dict.fromkeys(arcs, 0)
    for _ in range(len(arcs) + 1):  # only a negative cycle keeps the weights falling for longer
        before, m = m, {s: min(0, *(weight + m[after] for weight, after in arcs[s])) for s in arcs}
        if m == before:
            return 1 + ceiling(sum(p[i] * cells.d[i] for i in cells.all) + m[start], q)
    return require(False)


def stable(cells, certificate):
    scale, stretches = certificate["scale"], certificate.get("stretches", [])
    covered = [f for low, length, _ in stretches for f in range(low, low + length)]
    require(len(set(covered)) == len(covered) and not any(map(cells.is_blocked_everywhere, covered)))
    needs = cells.r if "stretches" in certificate else cells.d
    items = [(range(low, low + length), price, length) for low, length, price in stretches]
    items += zip(cells.all, certificate["prices"], needs, strict=True)
    what, prices, needs = zip(*(item for item in items if item[1]), strict=True)
    require(scale >= 1 and min(prices) > 0)

    def conflict(one, two):
        if isinstance(one, range):
            return isinstance(two, range) or all(cells.is_closed(two, f) for f in one)
        return cells.c[one][two] > 0

    clashes = {(a, b) for a, b in combinations(range(len(what)), 2) if conflict(what[a], what[b])}
    sets = [()]
    for b in range(len(what)):
        sets += [(*each, b) for each in sets if not any((a, b) in clashes for a in each)]
    require(all(worth(each, prices) <= scale for each in sets))
    total = sum(price * need for price, need in zip(prices, needs, strict=True))
    n = ceiling(total, scale)
    if "cases" in certificate:
        extensible = {each[:k] + each[k + 1 :] for each in sets for k in range(len(each))}
        usable = [each for each in sets if each not in extensible and worth(each, prices) >= total - (n - 1) * scale]
        rule_out(certificate["cases"], usable, needs, n)
        n += 1
    span = next(k for k in count() if sum(not cells.is_blocked_everywhere(f) for f in range(k)) == n)
    return span if all(span > low + length for low, length, _ in stretches) else 0


def worth(items, prices):
    return sum(prices[item] for item in items)


def most_worth(limits, prices, k):
    required = [worth(each, prices) for each, (least, _) in limits.items() for _ in range(least)]
    optional = [worth(each, prices) for each, (least, most) in limits.items() for _ in range(most - least)]
    return -1 if len(required) > k else sum(required) + sum(sorted(optional, reverse=True)[: k - len(required)])


def rule_out(cases, usable, needs, n):
    stack = [dict.fromkeys(usable, (0, n))]
    for case in cases:
        limits, prices = stack.pop(), case["prices"]
        require(min(prices) >= 0)
        owed = sum(price * need for price, need in zip(prices, needs, strict=True))
        if "set" not in case:
            require(most_worth(limits, prices, n) < owed)
            continue
        enough = owed - most_worth(limits, prices, n - 1)
        limits = {each: (low, low if worth(each, prices) < enough else high) for each, (low, high) in limits.items()}
        chosen, at_most = tuple(case["set"]), case["at_most"]
        least, most = limits[chosen]
        require(least <= at_most < most)
        stack += [limits | {chosen: (least, at_most)}, limits | {chosen: (at_most + 1, most)}]
    require(not stack)


def clauses_of(cells, certificate):
    K, symmetry, c, r = certificate["bound"] - 1, certificate["symmetry"], cells.c, cells.r
    require(K >= 1 and symmetry in ("none", "mirror", "colours"))
    require(symmetry == "none" or not any(cells.is_closed(i, f) for i in cells.all for f in range(K)))
    is_plain = all(c[i][j] <= 1 or (i == j and r[i] <= 1) for i in cells.all for j in cells.all)
    require(symmetry != "colours" or is_plain)
    clauses, variables, ladders, made, P = [[1]], count(2), [], {}, [-1] * K

    def ladder():
        return [1, *(next(variables) for _ in range(K - 1)), *[-1] * (1 + max(map(max, c)))]

    def windows(i, g):
        if (i, g) not in made:
            U = made[i, g] = [next(variables) for _ in range(max(1, K - g + 1))]
            clauses.extend([-A[f], A[f + g], U[f]] for A in ladders[i] for f in range(len(U)))
        return made[i, g]

    for i in cells.all:
        ladders.append(own := [ladder() for _ in range(r[i])])
        clauses += [[-A[f + 1], A[f]] for A in own for f in range(K)]
        clauses += [[-A[f], B[f + c[i][i]]] for A, B in pairwise(own) for f in range(K)]
        closed = {f for f in range(K) if cells.is_closed(i, f)}
        runs = [(a, next(b for b in count(a) if b not in closed)) for a in sorted(closed) if a - 1 not in closed]
        clauses += [[-A[a], A[b]] for A in own for a, b in runs]
        pairs = [(windows(i, c[i][j]), windows(j, c[i][j])) for j in range(i) if c[i][j]]
        clauses += [[-u, -v] for U, V in pairs for u, v in zip(U, V, strict=True)]
        for clique in (each for each in certificate.get("cliques", []) if each[-1] == i):
            require(all(0 <= a < b and c[a][b] for a, b in combinations(clique, 2)) and worth(clique, r) == K)
            clauses += zip(*[windows(j, 1) for j in clique], strict=True)
        if symmetry == "mirror" and i == 0 and own:
            clauses += [[-own[0][f], -own[-1][K - f]] for f in range(K)]
        if symmetry == "colours":
            highest = [P, *(ladder() for _ in own)]
            calls, P = list(zip(own, highest, highest[1:], strict=False)), highest[-1]
            clauses += [[-A[f + 1], before[f]] for A, before, _ in calls for f in range(K)]
            clauses += [[-H[f], before[f], A[f]] for A, before, H in calls for f in range(K)]
    return clauses, ladders, variables


def sat(cells, certificate):
    follow(clauses_of(cells, certificate)[0], certificate["proof"])
    return certificate["bound"]


def follow(given, proof):
    clauses = dict(enumerate(given, start=1))
    numbers = (number for (number,) in struct.iter_unpack("<i", zlib.decompress(base64.b64decode(proof))))
    while True:
        lemma, hints = list(takewhile(bool, numbers)), list(takewhile(bool, numbers))
        false = set(lemma)
        for hint in hints:
            if not (left := set(clauses[hint]) - false):
                break
            require(len(left) == 1)
            false.add(-left.pop())
        else:
            require(False)
        if not lemma:
            return
        clauses[len(clauses) + 1] = lemma


def splits(cells, certificate):
    span, proof = certificate["bound"] - 1, iter(zlib.decompress(base64.b64decode(certificate["proof"])))
    require(span >= 1 and all(cells.r))
    cell_of = [i for i in cells.all for _ in range(cells.r[i])]
    open_to = [[f for f in range(span) if not cells.is_closed(i, f)] for i in cell_of]
    pairs = [(a, b, cells.c[cell_of[a]][cell_of[b]]) for a, b in permutations(range(len(cell_of)), 2)]

    def narrowed(ranges):
        while True:
            left = [[f for f in own if low <= f <= high] for own, (low, high) in zip(open_to, ranges, strict=True)]
            if not all(left):
                return None
            low, high = [own[0] for own in left], [own[-1] for own in left]
            for a, b, gap in pairs:
                if gap and (high[b] < low[a] + gap or (b < a and cell_of[a] == cell_of[b])):
                    low[a], high[b] = max(low[a], low[b] + gap), min(high[b], high[a] - gap)
            if ranges == (ranges := list(zip(low, high, strict=True))):
                return ranges

    queue = deque([[(0, span - 1)] * len(cell_of)])
    if all(len(own) == span for own in open_to):
        queue[0][(cells.r[0] - 1) // 2] = (0, (span - 1) // 2)
    while queue:
        if ranges := narrowed(queue.popleft()):
            require((call := next(proof, len(ranges))) < len(ranges))
            low, high = ranges[call]
            for half in (low, (low + high) // 2), ((low + high) // 2 + 1, high):
                queue.append([*ranges[:call], half, *ranges[call + 1 :]])
    return certificate["bound"]


def proven(network, certificate):
    check = {"walk": walk, "stable": stable, "splits": splits, "sat": sat}[certificate["kind"]]
    return check(Cells(network, certificate), certificate)


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as network_file, open(sys.argv[2], encoding="utf-8") as result_file:
        print(proven(json.load(network_file), json.load(result_file)["certificate"]))
