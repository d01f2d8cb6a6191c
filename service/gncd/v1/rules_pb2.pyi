from google.protobuf import descriptor_pb2 as _descriptor_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor
RULE_FIELD_NUMBER: _ClassVar[int]
rule: _descriptor.FieldDescriptor

class Rule(_message.Message):
    __slots__ = ("default", "min", "above", "max", "required", "implied", "max_count")
    DEFAULT_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    ABOVE_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_FIELD_NUMBER: _ClassVar[int]
    IMPLIED_FIELD_NUMBER: _ClassVar[int]
    MAX_COUNT_FIELD_NUMBER: _ClassVar[int]
    default: float
    min: float
    above: float
    max: float
    required: bool
    implied: bool
    max_count: int
    def __init__(self, default: _Optional[float] = ..., min: _Optional[float] = ..., above: _Optional[float] = ..., max: _Optional[float] = ..., required: _Optional[bool] = ..., implied: _Optional[bool] = ..., max_count: _Optional[int] = ...) -> None: ...
