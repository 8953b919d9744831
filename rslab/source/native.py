"""What lets kernels share machine code: a source passed by its address, and functions compiled apart.

Numba copies each function into every caller, and optimises it again there. With all the shapes inside, a
kernel took several times as long to compile. So they are compiled once, cached, and called by name.
"""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, models, register_model

from rslab.source.jit import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# Every compiled function is built from these.
SOURCE_FILES = tuple(
    Path(__file__).with_name(f"{name}.py")
    for name in ("arrays", "drawing", "jit", "native", "normals", "shapes", "state")
)
_PRECOMPILED: list[tuple[str, Any, Callable[..., Any]]] = []


class Reference(types.Type):
    """The address of a named tuple, with the same attributes. It is one word to pass, and is not counted."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__("Source")

    @property
    def key(self) -> Any:
        return self.target


register_model(Reference)(models.OpaqueModel)


@intrinsic
def by_reference(_: Any, target: Any) -> Any:
    """A reference that is good until the calling function returns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)

    return Reference(target)(target), generate


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    target, place = reference.target, reference.target.fields.index(name)
    fields = builder.bitcast(address, context.get_value_type(target).as_pointer())
    value = builder.load(cgutils.gep_inbounds(builder, fields, 0, place))
    return imputils.impl_ret_borrowed(context, builder, target.types[place], value)


def precompiled(signature: Any) -> Callable[[F], F]:
    """For a function that compiled code calls by name. It cannot allocate or raise, and takes no array."""

    def declare(function: F) -> F:
        symbol = f"rslab_{function.__name__}"
        _PRECOMPILED.append((symbol, signature, function))
        return cast(F, types.ExternalFunction(symbol, signature))

    return declare


@cache
def link() -> list[Any]:
    """Load or compile the precompiled functions, and keep them alive. This comes before any call of them."""
    linked, options = [], {"error_model": "numpy", "_nrt": False}
    for symbol, signature, function in _PRECOMPILED:
        linked.append(cached(function, SOURCE_FILES, numba.cfunc, signature, **options))
        binding.add_symbol(symbol, linked[-1].address)
    return linked


def cached(function: Any, files: Iterable[Path], decorator: Any, *arguments: Any, **options: Any) -> Any:
    """`function` under one of Numba's decorators, cached on disk for as long as `files` stay the same."""
    # Numba names the cache files after the function, and would not notice an edit to what it calls.
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]
    function.__qualname__ = f"{function.__name__}_{digest}"
    try:
        return decorator(*arguments, cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return decorator(*arguments, **options)(function)
