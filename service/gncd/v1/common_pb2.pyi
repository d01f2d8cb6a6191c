from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Frame(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FRAME_UNSPECIFIED: _ClassVar[Frame]
    FRAME_GCRF: _ClassVar[Frame]
    FRAME_EME2000: _ClassVar[Frame]
    FRAME_ITRF: _ClassVar[Frame]
    FRAME_TOD: _ClassVar[Frame]
    FRAME_TEME: _ClassVar[Frame]

class SolverStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SOLVER_STATUS_UNSPECIFIED: _ClassVar[SolverStatus]
    SOLVER_STATUS_OPTIMAL: _ClassVar[SolverStatus]
    SOLVER_STATUS_UNFINISHED: _ClassVar[SolverStatus]
    SOLVER_STATUS_INFEASIBLE: _ClassVar[SolverStatus]
    SOLVER_STATUS_FAILED: _ClassVar[SolverStatus]
    SOLVER_STATUS_INHIBITED: _ClassVar[SolverStatus]
FRAME_UNSPECIFIED: Frame
FRAME_GCRF: Frame
FRAME_EME2000: Frame
FRAME_ITRF: Frame
FRAME_TOD: Frame
FRAME_TEME: Frame
SOLVER_STATUS_UNSPECIFIED: SolverStatus
SOLVER_STATUS_OPTIMAL: SolverStatus
SOLVER_STATUS_UNFINISHED: SolverStatus
SOLVER_STATUS_INFEASIBLE: SolverStatus
SOLVER_STATUS_FAILED: SolverStatus
SOLVER_STATUS_INHIBITED: SolverStatus

class Vector3(_message.Message):
    __slots__ = ("x", "y", "z")
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    Z_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    z: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ..., z: _Optional[float] = ...) -> None: ...

class Rtn(_message.Message):
    __slots__ = ("radial", "along", "cross")
    RADIAL_FIELD_NUMBER: _ClassVar[int]
    ALONG_FIELD_NUMBER: _ClassVar[int]
    CROSS_FIELD_NUMBER: _ClassVar[int]
    radial: float
    along: float
    cross: float
    def __init__(self, radial: _Optional[float] = ..., along: _Optional[float] = ..., cross: _Optional[float] = ...) -> None: ...

class Quaternion(_message.Message):
    __slots__ = ("w", "x", "y", "z")
    W_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    Z_FIELD_NUMBER: _ClassVar[int]
    w: float
    x: float
    y: float
    z: float
    def __init__(self, w: _Optional[float] = ..., x: _Optional[float] = ..., y: _Optional[float] = ..., z: _Optional[float] = ...) -> None: ...

class TorqueSegment(_message.Message):
    __slots__ = ("start_tai_ns", "end_tai_ns", "torque_body_n_m")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    END_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    TORQUE_BODY_N_M_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    end_tai_ns: int
    torque_body_n_m: Vector3
    def __init__(self, start_tai_ns: _Optional[int] = ..., end_tai_ns: _Optional[int] = ..., torque_body_n_m: _Optional[_Union[Vector3, _Mapping]] = ...) -> None: ...

class OrbitState(_message.Message):
    __slots__ = ("epoch_tai_ns", "frame", "position_m", "velocity_m_s")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_M_S_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    frame: Frame
    position_m: Vector3
    velocity_m_s: Vector3
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., frame: _Optional[_Union[Frame, str]] = ..., position_m: _Optional[_Union[Vector3, _Mapping]] = ..., velocity_m_s: _Optional[_Union[Vector3, _Mapping]] = ...) -> None: ...

class Interval(_message.Message):
    __slots__ = ("start_tai_ns", "end_tai_ns")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    END_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    end_tai_ns: int
    def __init__(self, start_tai_ns: _Optional[int] = ..., end_tai_ns: _Optional[int] = ...) -> None: ...

class ForceSegment(_message.Message):
    __slots__ = ("start_tai_ns", "end_tai_ns", "force_rtn_n")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    END_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FORCE_RTN_N_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    end_tai_ns: int
    force_rtn_n: Rtn
    def __init__(self, start_tai_ns: _Optional[int] = ..., end_tai_ns: _Optional[int] = ..., force_rtn_n: _Optional[_Union[Rtn, _Mapping]] = ...) -> None: ...

class CommandQuality(_message.Message):
    __slots__ = ("status", "detail", "valid", "limited", "solved", "iterations")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    VALID_FIELD_NUMBER: _ClassVar[int]
    LIMITED_FIELD_NUMBER: _ClassVar[int]
    SOLVED_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    status: SolverStatus
    detail: str
    valid: Interval
    limited: bool
    solved: bool
    iterations: int
    def __init__(self, status: _Optional[_Union[SolverStatus, str]] = ..., detail: _Optional[str] = ..., valid: _Optional[_Union[Interval, _Mapping]] = ..., limited: _Optional[bool] = ..., solved: _Optional[bool] = ..., iterations: _Optional[int] = ...) -> None: ...
