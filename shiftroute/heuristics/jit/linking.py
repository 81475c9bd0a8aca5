"""A Numba pipeline for functions that only other compiled functions call.

Numba optimises every function and emits machine code for it, and then does both again inside each caller.
For a function that Python never calls, the first time is wasted. This pipeline stops at LLVM's own form.
Nor does it copy callees into each function on the way: they are linked once, when an entry asks for them.
"""

from typing import Any

from numba.core import codegen, compiler


class _NeverRun:
    """Stands in for the code generator, which would look for the function's globals in machine code."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, *_: object) -> None:
        pass


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    _shared_module: Any

    @property
    def codegen(self) -> Any:
        return _NeverRun(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=1)
                passes.run(function, builder)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None:
            module = self._final_module.clone()
            for callee in reversed(_callees(self, {})[:-1]):  # the linker drops what nothing calls yet
                is_bare = isinstance(callee, _LinkOnlyLibrary)
                module.link_in(callee._final_module if is_bare else callee._get_module_for_linking(), True)
            for function in module.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "linkonce_odr"
            self._shared_module = module
        return self._shared_module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


def _callees(library: Any, found: dict[Any, None]) -> list[Any]:
    """Each after those that it calls, and so the library itself last."""
    for callee in library._linking_libraries if isinstance(library, _LinkOnlyLibrary) else ():
        if callee not in found:
            _callees(callee, found)
    found[library] = None
    return list(found)


class _WholeProgramLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Once. Numba's other round is for reference counts, which kernels do not have."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class WholeProgram(compiler.Compiler):  # type: ignore[misc]
    """For entries. Its callees are private to it, so LLVM may drop the arguments that they do not use."""

    def compile_extra(self, func: Any) -> Any:
        self.state.library = _WholeProgramLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
