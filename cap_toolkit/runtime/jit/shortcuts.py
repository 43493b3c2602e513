"""Every use of Numba's private parts. Each saves a second on a first run, or 50 ms on a later one.

None changes a result. Where a part has moved, the usual way is taken, which is only slower. benchmarks/shortcuts.py
measures what each is worth.
"""

from __future__ import annotations

import contextlib
from typing import Any

_METHODS_REPLACED = ("_optimize_final_module", "_get_module_for_linking")


def kernel_options() -> dict[str, Any]:
    """Options for `numba.njit`: no reference counting, as a kernel allocates nothing, and no wrapper for C to call."""
    return _if_known(_nrt=False, no_cfunc_wrapper=True)


def helper_options() -> dict[str, Any]:
    """Python never calls a helper either, so it needs no wrapper at all, and no machine code of its own."""
    return kernel_options() | _if_known(no_cpython_wrapper=True) | _without_machine_code()


def _if_known(**options: bool) -> dict[str, Any]:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _without_machine_code() -> dict[str, Any]:
    """Numba optimises a helper and makes its machine code, and does both again in each caller. Once is enough."""
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.compiler import Compiler
    except ImportError:
        return {}
    if not all(hasattr(JITCodeLibrary, name) for name in _METHODS_REPLACED):
        return {}

    class HelperLibrary(JITCodeLibrary):
        code_for_callers = None

        def _optimize_final_module(self) -> None:
            # Several helpers of one kernel may bring a copy of the same function. This linkage lets them.
            self.code_for_callers = _with_linkage(self._final_module.clone(), "linkonce_odr")
            _with_linkage(self._final_module, "available_externally")  # LLVM makes no machine code for these

        def _get_module_for_linking(self) -> Any:
            self._ensure_finalized()
            return self.code_for_callers or super()._get_module_for_linking()

    class HelperCompiler(Compiler):
        def define_pipelines(self) -> Any:
            with contextlib.suppress(AttributeError, TypeError):
                self.state.library = HelperLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            return super().define_pipelines()

    return {"pipeline_class": HelperCompiler}


def _with_linkage(module: Any, linkage: str) -> Any:
    """Give a linkage to each function that an LLVM module defines and shares with others."""
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage
    return module


def skip_loading_the_compiler(dispatcher: Any) -> None:
    """Numba imports its whole compiler before it reads its cache, though a cached kernel needs only the runtime."""
    try:
        from numba.core.runtime import rtsys

        store = dispatcher._cache
        load_as_usual = store.load_overload
    except (ImportError, AttributeError):
        return

    def load(signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return store._load_overload(signature, context)
        except Exception:
            return load_as_usual(signature, context)

    store.load_overload = load
