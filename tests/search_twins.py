"""Plain-Python twins of the search kernels. Each keeps no table, works out everything from the definitions, and draws
the same random numbers as its kernel, so the two must agree move for move."""

from collections import Counter

MASK = (1 << 64) - 1


class Chance:
    """SplitMix64, from the state of a kernel's generator."""

    def __init__(self, state):
        self.state = int(state[0])

    def below(self, limit):
        self.state = mixed = (self.state + 0x9E3779B97F4A7C15) & MASK
        mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 & MASK
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & MASK
        return (mixed >> 32) * limit >> 32

    def least(self, costs):
        """A key of least cost."""
        tied = [key for key, cost in costs.items() if cost == min(costs.values())]
        return tied[self.below(len(tied))]


def clashes_with(network, colour_of, cell, colour):
    cells = network.arrays.cell_of.tolist()
    return sum(own == colour and other in network.neighbours(cell) for other, own in zip(cells, colour_of, strict=True))


def tabu_move(network, colours, colour_of, clashing, tabu, chance):
    """The call that moves, its new colour and its tenure; or None. `clashing` gives the order of the calls."""
    cells = network.arrays.cell_of.tolist()
    closed = tabu | set(zip(cells, colour_of, strict=True))
    options = {
        call: {
            c: clashes_with(network, colour_of, cells[call], c)
            for c in range(colours)
            if (cells[call], c) not in closed
        }
        for call in clashing
    }
    changes = {
        call: min(costs.values()) - clashes_with(network, colour_of, cells[call], colour_of[call])
        for call, costs in options.items()
        if costs
    }
    if not changes:
        return None
    call = chance.least(changes)
    tenure = chance.below(10) + 6 * len(clashing) // 10
    return call, chance.least(options[call]), tenure


def crossover(network, parents, colours, chance):
    """The colours of each cell in the child."""
    cells, demand = network.arrays.cell_of.tolist(), network.free_demand.tolist()
    child = {cell: [] for cell in cells}
    for colour in range(colours):
        lacking = [
            (cell, own) for cell, own in zip(cells, parents[colour % 2], strict=True) if len(child[cell]) < demand[cell]
        ]
        sizes, first = Counter(own for _, own in lacking), chance.below(colours + 1)
        largest = max(((first + step) % (colours + 1) for step in range(colours + 1)), key=sizes.__getitem__)
        for cell, own in lacking:
            if own == largest:
                child[cell].append(colour)
    return child


def in_the_way(network, channel_of, cell, channel):
    separations = {**network.neighbours(cell), cell: network.cosite[cell]}
    cells = network.arrays.cell_of.tolist()
    return [
        call for call, own in enumerate(channel_of) if own >= 0 and abs(own - channel) < separations.get(cells[call], 0)
    ]


def table_repair_move(network, span, channel_of, weight, pool, chance):
    """The call that is placed and its channel, or None if its cell has no open channel."""
    call = pool[chance.below(len(pool))]
    cell = int(network.arrays.cell_of[call])
    costs = {
        channel: sum(weight[other] for other in in_the_way(network, channel_of, cell, channel))
        + 2000 * (channel == ~channel_of[call])
        for channel in network.allowed(cell, span)
    }
    return (call, chance.least(costs)) if costs else None
