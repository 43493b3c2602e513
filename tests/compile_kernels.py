"""Compile every kernel into the cache. `make test` runs this first, so that no test process has to."""

import importlib
import pkgutil

import cap_toolkit
from cap_toolkit.runtime.jit.kernels import Kernel
from cap_toolkit.runtime.jit.second_core import compile_kernel, compiling_ahead


def all_kernels():
    for found in pkgutil.walk_packages(cap_toolkit.__path__, prefix="cap_toolkit."):
        if found.name != "cap_toolkit.__main__":
            for value in vars(importlib.import_module(found.name)).values():
                if isinstance(value, Kernel) and value.py_func.__module__ == found.name:
                    yield value.name


if __name__ == "__main__":
    kernels = list(all_kernels())
    with compiling_ahead(kernels):  # a child starts from the front, and this process from the back
        for kernel in reversed(kernels):
            compile_kernel(kernel)
    print(f"{len(kernels)} kernels are ready.")
