"""Parses TOML tables into the services' own settings messages."""

import math
import re
import tomllib
from typing import Any

from google.protobuf.message import Message

from gncd.astro.time import nanoseconds
from gncd.errors import BadInput, suggest, within

_EPOCH = "_tai_ns"
_TRIPLES = ("Vector3", "Rtn")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def keys_of(field_name: str) -> list[str]:
    """An epoch `x_tai_ns` is written `x_s`, from the scenario's epoch.

    An angle may be in degrees.
    """
    if field_name.endswith(_EPOCH):
        return [field_name.removesuffix(_EPOCH) + "_s"]
    return list(dict.fromkeys([field_name, re.sub(r"(?<!_per)_rad(?=$|_s)", "_deg", field_name)]))


def fill(message: Message, table: Any, epoch_ns: int) -> None:
    descriptor: Any = message.DESCRIPTOR
    fields = {key: field for field in descriptor.fields for key in keys_of(field.name)}
    if descriptor.name in _TRIPLES and isinstance(table, list) and len(table) == 3:
        table = dict(zip(fields, table, strict=True))
    if not isinstance(table, dict):
        raise BadInput(
            "", "must be three numbers" if descriptor.name in _TRIPLES else "must be a table"
        )
    message.SetInParent()
    for key, value in table.items():
        if key not in fields:
            raise BadInput(key, f"is not a known key; {suggest(key, fields)}")
        choice = fields[key].containing_oneof
        if choice is not None and (other := message.WhichOneof(choice.name)):
            raise BadInput(key, f"cannot be given with {keys_of(other)[0]}")
        if "_deg" in key and key != fields[key].name and type(value) in (int, float):
            value = math.radians(value)
        _set(message, fields[key], key, value, epoch_ns)


def _set(message: Message, field: Any, key: str, value: Any, epoch_ns: int) -> None:
    held = getattr(message, field.name)
    if not field.is_repeated:
        with within(key):
            if field.message_type:
                fill(held, value, epoch_ns)
            else:
                setattr(message, field.name, _scalar(field, value, epoch_ns))
        return
    if not isinstance(value, list):
        raise BadInput(key, "must be a list")
    for index, entry in enumerate(value):
        with within(f"{key}[{index}]"):
            if field.message_type:
                fill(held.add(), entry, epoch_ns)
            else:
                held.append(_scalar(field, entry, epoch_ns))


def _scalar(field: Any, value: Any, epoch_ns: int) -> Any:
    if field.enum_type:
        prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
        codes = {v.name.removeprefix(prefix).lower(): v.number for v in field.enum_type.values[1:]}
        word = str(value).lower().replace("-", "_")
        if word not in codes:
            raise BadInput("", f"'{value}' is unknown; {suggest(word, codes)}")
        return codes[word]
    kinds = {field.CPPTYPE_DOUBLE: float, field.CPPTYPE_BOOL: bool, field.CPPTYPE_STRING: str}
    kind = float if field.name.endswith(_EPOCH) else kinds.get(field.cpp_type, int)
    if type(value) is not kind and (type(value), kind) != (int, float):
        raise BadInput("", f"must be {_KINDS[kind]}, not {value!r}")
    if kind is int and not 0 <= value < 2**31:
        raise BadInput("", f"is {value}, which is out of range")
    if field.name.endswith(_EPOCH):
        if not abs(value) < 3e9:
            raise BadInput("", f"is {value}, which is out of range")
        return epoch_ns + nanoseconds(value)
    return value


def parse_assignment(assignment: str) -> dict[str, Any]:
    """One `--set table.key=TOML_VALUE`."""
    try:
        if "=" in assignment:
            return tomllib.loads(assignment)
    except tomllib.TOMLDecodeError:
        pass
    raise BadInput("--set", f"'{assignment}' is not table.key=TOML_VALUE; text needs quotes")


def overlay(message: Any, table: Any, epoch_ns: int) -> None:
    """As `fill`, for a message that has values already. Tables merge, and lists are replaced."""
    fields = {key: field for field in message.DESCRIPTOR.fields for key in keys_of(field.name)}
    for key, value in table.items():
        field = fields.get(key)
        if field and field.message_type and not field.is_repeated and isinstance(value, dict):
            getattr(message, field.name).SetInParent()
            with within(key):
                overlay(getattr(message, field.name), value, epoch_ns)
            continue
        if field:
            message.ClearField(
                field.containing_oneof.name if field.containing_oneof else field.name
            )
        fill(message, {key: value}, epoch_ns)
