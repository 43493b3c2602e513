"""Kernels: how Numba compiles them, and the cache that keeps them."""
