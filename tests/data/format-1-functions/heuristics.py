"""The user's functions of the experiment beside this file. The first release fingerprinted their source."""

import cap_toolkit as cap


def calls_of(graph):
    return [cell for cell, demand in graph.nodes(data="demand") for _ in range(demand)]


def rotated(graph, seed, by=1):
    calls = calls_of(graph)
    cut = seed * by % len(calls)
    return cap.fea(graph, calls[cut:] + calls[:cut])


def fragile(graph, seed):
    return cap.fea(graph, calls_of(graph)[:: 1 // seed])
