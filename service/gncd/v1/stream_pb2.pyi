from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RejectionCode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REJECTION_CODE_UNSPECIFIED: _ClassVar[RejectionCode]
    REJECTION_CODE_INVALID_ARGUMENT: _ClassVar[RejectionCode]
    REJECTION_CODE_FAILED_PRECONDITION: _ClassVar[RejectionCode]
    REJECTION_CODE_RESOURCE_EXHAUSTED: _ClassVar[RejectionCode]
    REJECTION_CODE_INTERNAL: _ClassVar[RejectionCode]
REJECTION_CODE_UNSPECIFIED: RejectionCode
REJECTION_CODE_INVALID_ARGUMENT: RejectionCode
REJECTION_CODE_FAILED_PRECONDITION: RejectionCode
REJECTION_CODE_RESOURCE_EXHAUSTED: RejectionCode
REJECTION_CODE_INTERNAL: RejectionCode

class Accepted(_message.Message):
    __slots__ = ("last_sequence",)
    LAST_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    last_sequence: int
    def __init__(self, last_sequence: _Optional[int] = ...) -> None: ...

class Undo(_message.Message):
    __slots__ = ("as_rejected",)
    AS_REJECTED_FIELD_NUMBER: _ClassVar[int]
    as_rejected: bool
    def __init__(self, as_rejected: _Optional[bool] = ...) -> None: ...

class Rejection(_message.Message):
    __slots__ = ("code", "field", "cause")
    CODE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    code: RejectionCode
    field: str
    cause: str
    def __init__(self, code: _Optional[_Union[RejectionCode, str]] = ..., field: _Optional[str] = ..., cause: _Optional[str] = ...) -> None: ...

class Checkpoint(_message.Message):
    __slots__ = ("format_version", "content", "sha256")
    FORMAT_VERSION_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    format_version: int
    content: bytes
    sha256: bytes
    def __init__(self, format_version: _Optional[int] = ..., content: _Optional[bytes] = ..., sha256: _Optional[bytes] = ...) -> None: ...

class CheckpointContent(_message.Message):
    __slots__ = ("service", "settings_sha256", "sequence", "last_result", "state", "parts")
    SERVICE_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_SHA256_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    LAST_RESULT_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    service: str
    settings_sha256: bytes
    sequence: int
    last_result: bytes
    state: StoredValue
    parts: _containers.RepeatedCompositeFieldContainer[Checkpoint]
    def __init__(self, service: _Optional[str] = ..., settings_sha256: _Optional[bytes] = ..., sequence: _Optional[int] = ..., last_result: _Optional[bytes] = ..., state: _Optional[_Union[StoredValue, _Mapping]] = ..., parts: _Optional[_Iterable[_Union[Checkpoint, _Mapping]]] = ...) -> None: ...

class StoredValue(_message.Message):
    __slots__ = ("name", "integer", "real", "data", "array", "parts")
    NAME_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    REAL_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    ARRAY_FIELD_NUMBER: _ClassVar[int]
    PARTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    integer: int
    real: float
    data: bytes
    array: StoredArray
    parts: StoredValues
    def __init__(self, name: _Optional[str] = ..., integer: _Optional[int] = ..., real: _Optional[float] = ..., data: _Optional[bytes] = ..., array: _Optional[_Union[StoredArray, _Mapping]] = ..., parts: _Optional[_Union[StoredValues, _Mapping]] = ...) -> None: ...

class StoredValues(_message.Message):
    __slots__ = ("values",)
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedCompositeFieldContainer[StoredValue]
    def __init__(self, values: _Optional[_Iterable[_Union[StoredValue, _Mapping]]] = ...) -> None: ...

class StoredArray(_message.Message):
    __slots__ = ("shape", "data")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    shape: _containers.RepeatedScalarFieldContainer[int]
    data: bytes
    def __init__(self, shape: _Optional[_Iterable[int]] = ..., data: _Optional[bytes] = ...) -> None: ...
