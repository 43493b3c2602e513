"""Compile a kernel's helpers only as far as the kernel needs them.

Numba optimises each helper and turns it into machine code, as if Python were going to call it. Then it links the helper
into its caller, and does both again. Python never calls a helper, so here those two steps are left to the kernel.
That saves a quarter to a half of the time to compile.

This uses private parts of Numba. Where they have moved, the usual way is taken, which is only slower.
"""

from __future__ import annotations

import contextlib
from typing import Any

_METHODS_REPLACED = ("_optimize_final_module", "_get_module_for_linking")


def helper_pipeline() -> dict[str, Any]:
    """The option for `numba.njit` that does so, or no option if this Numba does not allow it."""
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
