from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Vehicle(_message.Message):
    __slots__ = ("mass_kg", "propellant_kg", "drag_area_m2", "drag_coefficient", "radiation_area_m2", "radiation_coefficient", "thrusters", "inertia_kg_m2", "wheels", "max_dipole_a_m2", "command_delay_s", "flexible_modes")
    MASS_KG_FIELD_NUMBER: _ClassVar[int]
    PROPELLANT_KG_FIELD_NUMBER: _ClassVar[int]
    DRAG_AREA_M2_FIELD_NUMBER: _ClassVar[int]
    DRAG_COEFFICIENT_FIELD_NUMBER: _ClassVar[int]
    RADIATION_AREA_M2_FIELD_NUMBER: _ClassVar[int]
    RADIATION_COEFFICIENT_FIELD_NUMBER: _ClassVar[int]
    THRUSTERS_FIELD_NUMBER: _ClassVar[int]
    INERTIA_KG_M2_FIELD_NUMBER: _ClassVar[int]
    WHEELS_FIELD_NUMBER: _ClassVar[int]
    MAX_DIPOLE_A_M2_FIELD_NUMBER: _ClassVar[int]
    COMMAND_DELAY_S_FIELD_NUMBER: _ClassVar[int]
    FLEXIBLE_MODES_FIELD_NUMBER: _ClassVar[int]
    mass_kg: float
    propellant_kg: float
    drag_area_m2: float
    drag_coefficient: float
    radiation_area_m2: float
    radiation_coefficient: float
    thrusters: _containers.RepeatedCompositeFieldContainer[Thruster]
    inertia_kg_m2: Inertia
    wheels: _containers.RepeatedCompositeFieldContainer[Wheel]
    max_dipole_a_m2: _common_pb2.Vector3
    command_delay_s: float
    flexible_modes: _containers.RepeatedCompositeFieldContainer[FlexibleMode]
    def __init__(self, mass_kg: _Optional[float] = ..., propellant_kg: _Optional[float] = ..., drag_area_m2: _Optional[float] = ..., drag_coefficient: _Optional[float] = ..., radiation_area_m2: _Optional[float] = ..., radiation_coefficient: _Optional[float] = ..., thrusters: _Optional[_Iterable[_Union[Thruster, _Mapping]]] = ..., inertia_kg_m2: _Optional[_Union[Inertia, _Mapping]] = ..., wheels: _Optional[_Iterable[_Union[Wheel, _Mapping]]] = ..., max_dipole_a_m2: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., command_delay_s: _Optional[float] = ..., flexible_modes: _Optional[_Iterable[_Union[FlexibleMode, _Mapping]]] = ...) -> None: ...

class FlexibleMode(_message.Message):
    __slots__ = ("frequency_hz", "damping_ratio", "axis_body", "inertia_fraction")
    FREQUENCY_HZ_FIELD_NUMBER: _ClassVar[int]
    DAMPING_RATIO_FIELD_NUMBER: _ClassVar[int]
    AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    INERTIA_FRACTION_FIELD_NUMBER: _ClassVar[int]
    frequency_hz: float
    damping_ratio: float
    axis_body: _common_pb2.Vector3
    inertia_fraction: float
    def __init__(self, frequency_hz: _Optional[float] = ..., damping_ratio: _Optional[float] = ..., axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., inertia_fraction: _Optional[float] = ...) -> None: ...

class Inertia(_message.Message):
    __slots__ = ("xx", "yy", "zz", "xy", "xz", "yz")
    XX_FIELD_NUMBER: _ClassVar[int]
    YY_FIELD_NUMBER: _ClassVar[int]
    ZZ_FIELD_NUMBER: _ClassVar[int]
    XY_FIELD_NUMBER: _ClassVar[int]
    XZ_FIELD_NUMBER: _ClassVar[int]
    YZ_FIELD_NUMBER: _ClassVar[int]
    xx: float
    yy: float
    zz: float
    xy: float
    xz: float
    yz: float
    def __init__(self, xx: _Optional[float] = ..., yy: _Optional[float] = ..., zz: _Optional[float] = ..., xy: _Optional[float] = ..., xz: _Optional[float] = ..., yz: _Optional[float] = ...) -> None: ...

class Wheel(_message.Message):
    __slots__ = ("name", "axis_body", "max_torque_n_m", "max_momentum_n_m_s")
    NAME_FIELD_NUMBER: _ClassVar[int]
    AXIS_BODY_FIELD_NUMBER: _ClassVar[int]
    MAX_TORQUE_N_M_FIELD_NUMBER: _ClassVar[int]
    MAX_MOMENTUM_N_M_S_FIELD_NUMBER: _ClassVar[int]
    name: str
    axis_body: _common_pb2.Vector3
    max_torque_n_m: float
    max_momentum_n_m_s: float
    def __init__(self, name: _Optional[str] = ..., axis_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., max_torque_n_m: _Optional[float] = ..., max_momentum_n_m_s: _Optional[float] = ...) -> None: ...

class Thruster(_message.Message):
    __slots__ = ("name", "direction_body", "max_thrust_n", "min_thrust_n", "isp_s", "on_off", "min_on_time_s", "position_body_m", "thrust_step_n", "max_slew_n_s", "spare_for", "start_delay_s")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_BODY_FIELD_NUMBER: _ClassVar[int]
    MAX_THRUST_N_FIELD_NUMBER: _ClassVar[int]
    MIN_THRUST_N_FIELD_NUMBER: _ClassVar[int]
    ISP_S_FIELD_NUMBER: _ClassVar[int]
    ON_OFF_FIELD_NUMBER: _ClassVar[int]
    MIN_ON_TIME_S_FIELD_NUMBER: _ClassVar[int]
    POSITION_BODY_M_FIELD_NUMBER: _ClassVar[int]
    THRUST_STEP_N_FIELD_NUMBER: _ClassVar[int]
    MAX_SLEW_N_S_FIELD_NUMBER: _ClassVar[int]
    SPARE_FOR_FIELD_NUMBER: _ClassVar[int]
    START_DELAY_S_FIELD_NUMBER: _ClassVar[int]
    name: str
    direction_body: _common_pb2.Vector3
    max_thrust_n: float
    min_thrust_n: float
    isp_s: float
    on_off: bool
    min_on_time_s: float
    position_body_m: _common_pb2.Vector3
    thrust_step_n: float
    max_slew_n_s: float
    spare_for: str
    start_delay_s: float
    def __init__(self, name: _Optional[str] = ..., direction_body: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., max_thrust_n: _Optional[float] = ..., min_thrust_n: _Optional[float] = ..., isp_s: _Optional[float] = ..., on_off: _Optional[bool] = ..., min_on_time_s: _Optional[float] = ..., position_body_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., thrust_step_n: _Optional[float] = ..., max_slew_n_s: _Optional[float] = ..., spare_for: _Optional[str] = ..., start_delay_s: _Optional[float] = ...) -> None: ...

class NoBurn(_message.Message):
    __slots__ = ("windows", "in_eclipse")
    WINDOWS_FIELD_NUMBER: _ClassVar[int]
    IN_ECLIPSE_FIELD_NUMBER: _ClassVar[int]
    windows: _containers.RepeatedCompositeFieldContainer[_common_pb2.Interval]
    in_eclipse: bool
    def __init__(self, windows: _Optional[_Iterable[_Union[_common_pb2.Interval, _Mapping]]] = ..., in_eclipse: _Optional[bool] = ...) -> None: ...

class ThrustLimits(_message.Message):
    __slots__ = ("positive_n", "negative_n", "no_burn", "isp_s", "propellant_kg", "body", "on_off_min_on_time_s", "slew_s", "standby")
    POSITIVE_N_FIELD_NUMBER: _ClassVar[int]
    NEGATIVE_N_FIELD_NUMBER: _ClassVar[int]
    NO_BURN_FIELD_NUMBER: _ClassVar[int]
    ISP_S_FIELD_NUMBER: _ClassVar[int]
    PROPELLANT_KG_FIELD_NUMBER: _ClassVar[int]
    BODY_FIELD_NUMBER: _ClassVar[int]
    ON_OFF_MIN_ON_TIME_S_FIELD_NUMBER: _ClassVar[int]
    SLEW_S_FIELD_NUMBER: _ClassVar[int]
    STANDBY_FIELD_NUMBER: _ClassVar[int]
    positive_n: _common_pb2.Rtn
    negative_n: _common_pb2.Rtn
    no_burn: NoBurn
    isp_s: float
    propellant_kg: float
    body: BodyLimits
    on_off_min_on_time_s: float
    slew_s: float
    standby: bool
    def __init__(self, positive_n: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., negative_n: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., no_burn: _Optional[_Union[NoBurn, _Mapping]] = ..., isp_s: _Optional[float] = ..., propellant_kg: _Optional[float] = ..., body: _Optional[_Union[BodyLimits, _Mapping]] = ..., on_off_min_on_time_s: _Optional[float] = ..., slew_s: _Optional[float] = ..., standby: _Optional[bool] = ...) -> None: ...

class BodyLimits(_message.Message):
    __slots__ = ("positive_n", "negative_n", "epoch_tai_ns", "attitude", "pitch_rate_rad_s")
    POSITIVE_N_FIELD_NUMBER: _ClassVar[int]
    NEGATIVE_N_FIELD_NUMBER: _ClassVar[int]
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    PITCH_RATE_RAD_S_FIELD_NUMBER: _ClassVar[int]
    positive_n: _common_pb2.Vector3
    negative_n: _common_pb2.Vector3
    epoch_tai_ns: int
    attitude: _common_pb2.Quaternion
    pitch_rate_rad_s: float
    def __init__(self, positive_n: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., negative_n: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., epoch_tai_ns: _Optional[int] = ..., attitude: _Optional[_Union[_common_pb2.Quaternion, _Mapping]] = ..., pitch_rate_rad_s: _Optional[float] = ...) -> None: ...
