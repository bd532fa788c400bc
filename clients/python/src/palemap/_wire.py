"""Protobuf messages, and their conversion to the records that users see."""
import functools
import json
from importlib import resources
from typing import Any, TypeVar

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from . import messages
from ._record import Record

AnyRecord = TypeVar("AnyRecord", bound=Record)

# A pool of our own cannot clash with classes that a user generates from the same .proto files.
_POOL: Any = descriptor_pool.DescriptorPool()
_SCHEMA = resources.files(__package__).joinpath("schema.binpb").read_bytes()
for _file in descriptor_pb2.FileDescriptorSet.FromString(_SCHEMA).file:
    _POOL.AddSerializedFile(_file.SerializeToString())


@functools.cache
def message_class(name: str) -> Any:
    descriptor = _POOL.FindMessageTypeByName(f"palemap.v1.{name}")
    factory: Any = message_factory
    if hasattr(factory, "GetMessageClass"):  # From protobuf 4.22 on.
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_POOL).GetPrototype(descriptor)


def to_record(kind: type[AnyRecord], message: Any) -> AnyRecord:
    return kind(**{field.name: _value(message, field) for field in message.DESCRIPTOR.fields})


def from_json(kind: type[AnyRecord], text: str | bytes) -> AnyRecord:
    """Fields that a later version has added are passed over."""
    message = message_class(kind.__name__)()
    try:
        _fill(message, json.loads(text))
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError(f"not the JSON of a palemap {kind.__name__}: {error}") from None
    return to_record(kind, message)


def _fill(message: Any, fields: dict[str, Any]) -> None:
    """json_format takes ten times as long, which would be much of a campaign's time."""
    message.SetInParent()
    for name, value in fields.items():
        field = message.DESCRIPTOR.fields_by_name.get(name)
        if field is None:
            continue
        place = getattr(message, name)
        if not field.message_type and not is_repeated(field):
            setattr(message, name, float(value) if _is_real(field) else value)
        elif not field.message_type:
            place.extend(list(map(float, value)) if _is_real(field) else value)
        elif not is_repeated(field):
            _fill(place, value)
        elif not field.message_type.GetOptions().map_entry:
            for item in value:
                _fill(place.add(), item)
        elif field.message_type.fields_by_name["value"].message_type:
            for key, item in value.items():
                _fill(place[key], item)
        else:
            place.update(value)


def _is_real(field: Any) -> bool:
    """JSON has such a field's NaN as text."""
    return field.type in (field.TYPE_FLOAT, field.TYPE_DOUBLE)


def is_repeated(field: Any) -> bool:
    if hasattr(field, "is_repeated"):  # In place of `label` from protobuf 6.32 on.
        return bool(field.is_repeated)
    return bool(field.label == field.LABEL_REPEATED)


def _value(message: Any, field: Any) -> Any:
    value = getattr(message, field.name)
    if not is_repeated(field):
        can_be_absent = field.message_type or field.containing_oneof
        return None if can_be_absent and not message.HasField(field.name) else _item(value)
    if field.message_type and field.message_type.GetOptions().map_entry:
        return {key: _item(value[key]) for key in sorted(value)}
    if field.type in (field.TYPE_MESSAGE, field.TYPE_STRING):
        return [_item(item) for item in value]
    if _is_real(field):
        return np.fromiter(value, np.float64, len(value))
    return np.fromiter(value, np.bool_ if field.type == field.TYPE_BOOL else np.int64, len(value))


def _item(value: Any) -> Any:
    if isinstance(value, (str, int, float)):
        return value
    return to_record(getattr(messages, value.DESCRIPTOR.name), value)
