"""Applies the defaults and ranges that the contracts state (proto/gncd/v1/rules.proto)."""

import math
from collections.abc import Collection
from functools import cache
from typing import Any, TypeVar

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from gncd.codec.values import check_epoch
from gncd.errors import BadInput
from gncd.v1 import rules_pb2

Settings = TypeVar("Settings", bound=Message)


@cache
def rule_of(field: FieldDescriptor) -> rules_pb2.Rule:
    options: Any = field.GetOptions()
    rule: rules_pb2.Rule = options.Extensions[rules_pb2.rule]
    return rule


def resolve(settings: Settings, skip: Collection[str] = ()) -> Settings:
    """A checked copy with every default filled in. The fields in `skip` are left as they are."""
    resolved = type(settings)()
    resolved.CopyFrom(settings)
    _resolve(resolved, skip)
    return resolved


def resolve_with_law(settings: Settings, default: str) -> tuple[Settings, str]:
    """As `resolve`, with the default law chosen if none is. Also gives the law's name."""
    chosen = type(settings)()
    chosen.CopyFrom(settings)
    law = chosen.WhichOneof("law") or default
    getattr(chosen, law).SetInParent()
    _resolve(chosen)
    return chosen, law


def refuse_unknown_fields(message: Message) -> None:
    """Of this message alone. To ignore one would be to fly something that was not asked for."""
    if len(unknown := UnknownFieldSet(message)):
        cause = (
            f"has field {unknown[0].field_number} of {message.DESCRIPTOR.name}, which this build"
        )
        raise BadInput("", f"{cause} does not know; the client may be newer than the server")


def _resolve(message: Message, skip: Collection[str] = ()) -> None:
    refuse_unknown_fields(message)
    fields: Any = message.DESCRIPTOR.fields
    for field in fields:
        if field.name in skip:
            continue
        if field.is_repeated:
            _check_list(field, getattr(message, field.name))
        elif _present(message, field) or _fill(message, field):
            _check(field, getattr(message, field.name), field.name)


def _present(message: Message, field: FieldDescriptor) -> bool:
    if field.has_presence:
        return message.HasField(field.name)
    return bool(getattr(message, field.name))


def _fill(message: Message, field: FieldDescriptor) -> bool:
    rule = rule_of(field)
    if rule.required:
        raise BadInput(field.name, "is required")
    if rule.implied:
        getattr(message, field.name).SetInParent()
    elif rule.HasField("default"):
        kind = type(getattr(message, field.name))
        setattr(message, field.name, kind(rule.default))
    return rule.implied


def _check_list(field: FieldDescriptor, entries: Any) -> None:
    rule = rule_of(field)
    if rule.required and not entries:
        raise BadInput(field.name, "needs at least one entry")
    if rule.HasField("max_count") and len(entries) > rule.max_count:
        raise BadInput(field.name, f"has {len(entries)} entries; the limit is {rule.max_count}")
    for index, entry in enumerate(entries):
        _check(field, entry, f"{field.name}[{index}]")


def _check(field: FieldDescriptor, value: Any, path: str) -> None:
    if isinstance(value, Message):
        try:
            _resolve(value)
        except BadInput as error:
            raise error.inside(path) from None
    elif field.name.endswith("_tai_ns"):
        check_epoch(value, path)
    elif field.enum_type is not None:
        if value not in field.enum_type.values_by_number:
            raise BadInput(path, f"{value} is not a known {field.enum_type.name}")
    elif isinstance(value, int | float):
        _check_number(rule_of(field), value, path)


def _check_number(rule: rules_pb2.Rule, value: float, path: str) -> None:
    if not math.isfinite(value):
        raise BadInput(path, f"is {value}, not a finite number")
    if rule.HasField("min") and value < rule.min:
        raise BadInput(path, f"is {value:g}; it must be at least {rule.min:g}")
    if rule.HasField("above") and value <= rule.above:
        raise BadInput(path, f"is {value:g}; it must be more than {rule.above:g}")
    if rule.HasField("max") and value > rule.max:
        raise BadInput(path, f"is {value:g}; the limit is {rule.max:g}")
