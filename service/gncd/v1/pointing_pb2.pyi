from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PointingGoal(_message.Message):
    __slots__ = ("start_tai_ns", "boresight_body", "target", "nadir", "inertial", "direction_rtn", "direction_gcrf")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    BORESIGHT_BODY_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    NADIR_FIELD_NUMBER: _ClassVar[int]
    INERTIAL_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_RTN_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_GCRF_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    boresight_body: _common_pb2.Vector3
    target: GroundTarget
    nadir: Nadir
    inertial: _common_pb2.Quaternion
    direction_rtn: _common_pb2.Rtn
    direction_gcrf: _common_pb2.Vector3
    def __init__(self, start_tai_ns: _Optional[int] = ..., boresight_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., target: _Optional[_Union[GroundTarget, _Mapping]] = ..., nadir: _Optional[_Union[Nadir, _Mapping]] = ..., inertial: _Optional[_Union[_common_pb2.Quaternion, _Mapping]] = ..., direction_rtn: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., direction_gcrf: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class Nadir(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GroundTarget(_message.Message):
    __slots__ = ("name", "position_itrf_m", "geodetic")
    NAME_FIELD_NUMBER: _ClassVar[int]
    POSITION_ITRF_M_FIELD_NUMBER: _ClassVar[int]
    GEODETIC_FIELD_NUMBER: _ClassVar[int]
    name: str
    position_itrf_m: _common_pb2.Vector3
    geodetic: Geodetic
    def __init__(self, name: _Optional[str] = ..., position_itrf_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., geodetic: _Optional[_Union[Geodetic, _Mapping]] = ...) -> None: ...

class Geodetic(_message.Message):
    __slots__ = ("latitude_rad", "longitude_rad", "height_m")
    LATITUDE_RAD_FIELD_NUMBER: _ClassVar[int]
    LONGITUDE_RAD_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    latitude_rad: float
    longitude_rad: float
    height_m: float
    def __init__(self, latitude_rad: _Optional[float] = ..., longitude_rad: _Optional[float] = ..., height_m: _Optional[float] = ...) -> None: ...

class Camera(_message.Message):
    __slots__ = ("boresight_body", "ground_sample_m", "swath_m", "max_smear", "motion_compensation", "max_pointing_error_rad", "min_elevation_rad")
    BORESIGHT_BODY_FIELD_NUMBER: _ClassVar[int]
    GROUND_SAMPLE_M_FIELD_NUMBER: _ClassVar[int]
    SWATH_M_FIELD_NUMBER: _ClassVar[int]
    MAX_SMEAR_FIELD_NUMBER: _ClassVar[int]
    MOTION_COMPENSATION_FIELD_NUMBER: _ClassVar[int]
    MAX_POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    MIN_ELEVATION_RAD_FIELD_NUMBER: _ClassVar[int]
    boresight_body: _common_pb2.Vector3
    ground_sample_m: float
    swath_m: float
    max_smear: float
    motion_compensation: float
    max_pointing_error_rad: float
    min_elevation_rad: float
    def __init__(self, boresight_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., ground_sample_m: _Optional[float] = ..., swath_m: _Optional[float] = ..., max_smear: _Optional[float] = ..., motion_compensation: _Optional[float] = ..., max_pointing_error_rad: _Optional[float] = ..., min_elevation_rad: _Optional[float] = ...) -> None: ...

class ImagingSettings(_message.Message):
    __slots__ = ("targets", "dwell_s", "min_exposure_s", "min_sun_elevation_rad", "slew_s", "keep_out")
    TARGETS_FIELD_NUMBER: _ClassVar[int]
    DWELL_S_FIELD_NUMBER: _ClassVar[int]
    MIN_EXPOSURE_S_FIELD_NUMBER: _ClassVar[int]
    MIN_SUN_ELEVATION_RAD_FIELD_NUMBER: _ClassVar[int]
    SLEW_S_FIELD_NUMBER: _ClassVar[int]
    KEEP_OUT_FIELD_NUMBER: _ClassVar[int]
    targets: _containers.RepeatedCompositeFieldContainer[GroundTarget]
    dwell_s: float
    min_exposure_s: float
    min_sun_elevation_rad: float
    slew_s: float
    keep_out: KeepOut
    def __init__(self, targets: _Optional[_Iterable[_Union[GroundTarget, _Mapping]]] = ..., dwell_s: _Optional[float] = ..., min_exposure_s: _Optional[float] = ..., min_sun_elevation_rad: _Optional[float] = ..., slew_s: _Optional[float] = ..., keep_out: _Optional[_Union[KeepOut, _Mapping]] = ...) -> None: ...

class KeepOut(_message.Message):
    __slots__ = ("axis_body", "angle_rad")
    AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    ANGLE_RAD_FIELD_NUMBER: _ClassVar[int]
    axis_body: _common_pb2.Vector3
    angle_rad: float
    def __init__(self, axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., angle_rad: _Optional[float] = ...) -> None: ...

class TargetStatus(_message.Message):
    __slots__ = ("name", "imaged", "dwell", "reason")
    NAME_FIELD_NUMBER: _ClassVar[int]
    IMAGED_FIELD_NUMBER: _ClassVar[int]
    DWELL_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    name: str
    imaged: bool
    dwell: _common_pb2.Interval
    reason: str
    def __init__(self, name: _Optional[str] = ..., imaged: _Optional[bool] = ..., dwell: _Optional[_Union[_common_pb2.Interval, _Mapping]] = ..., reason: _Optional[str] = ...) -> None: ...

class BurnPointing(_message.Message):
    __slots__ = ("span", "direction_rtn", "axis_body", "yaw_then_pitch")
    SPAN_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_RTN_FIELD_NUMBER: _ClassVar[int]
    AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    YAW_THEN_PITCH_FIELD_NUMBER: _ClassVar[int]
    span: _common_pb2.Interval
    direction_rtn: _common_pb2.Rtn
    axis_body: _common_pb2.Vector3
    yaw_then_pitch: bool
    def __init__(self, span: _Optional[_Union[_common_pb2.Interval, _Mapping]] = ..., direction_rtn: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., yaw_then_pitch: _Optional[bool] = ...) -> None: ...
