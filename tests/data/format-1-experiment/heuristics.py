def spaced_out(graph, **settings):
    return {cell: range(100 * cell, 100 * cell + 9 * demand, 9) for cell, demand in graph.nodes(data="demand")}
