"""Lets compiled code hand a named tuple on as one pointer.

numba passes a tuple of arrays as the seven or more words of each array, and copies them all at
every use. For the search's workspace that is over a hundred words, which is slow to run and far
slower to compile.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

Record = TypeVar("Record")


def by_reference(record: Record) -> Record:
    """In compiled code, a pointer to a named tuple, with the same fields but no unpacking.

    It is valid until the calling function returns, or comes to this call again.
    """
    return record


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Reference({record})")

    def type_of(self, field: str) -> Any:
        """A field's type. A field that is a named tuple itself is a reference too."""
        held = self.record.types[self.record.fields.index(field)]
        return _Reference(held) if isinstance(held, types.BaseNamedTuple) else held


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        record = manager.lookup(reference.record).get_value_type()
        super().__init__(manager, reference, record.as_pointer())


@type_callable(by_reference)  # type: ignore[untyped-decorator]
def _type_of_call(_context: Any) -> Any:
    return lambda record: _Reference(record)


@lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _copy_to_the_stack(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return reference.type_of(field) if field in reference.record.fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.record.fields.index(field))
    held = reference.type_of(field)
    if isinstance(held, _Reference):
        return address
    return impl_ret_borrowed(context, builder, held, builder.load(address))
