from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SampleHealth(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SAMPLE_HEALTH_UNSPECIFIED: _ClassVar[SampleHealth]
    SAMPLE_HEALTH_GOOD: _ClassVar[SampleHealth]
    SAMPLE_HEALTH_MISSING: _ClassVar[SampleHealth]
    SAMPLE_HEALTH_STUCK: _ClassVar[SampleHealth]
    SAMPLE_HEALTH_SATURATED: _ClassVar[SampleHealth]
    SAMPLE_HEALTH_OUTLIER: _ClassVar[SampleHealth]
SAMPLE_HEALTH_UNSPECIFIED: SampleHealth
SAMPLE_HEALTH_GOOD: SampleHealth
SAMPLE_HEALTH_MISSING: SampleHealth
SAMPLE_HEALTH_STUCK: SampleHealth
SAMPLE_HEALTH_SATURATED: SampleHealth
SAMPLE_HEALTH_OUTLIER: SampleHealth

class DragFreeFilterSettings(_message.Message):
    __slots__ = ("period_s", "sensor_bandwidth_hz", "thruster_bandwidth_hz", "disturbance_ratio", "rate_ratio", "range_m_s2", "range_rad_s2", "fusion_rad_s")
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    SENSOR_BANDWIDTH_HZ_FIELD_NUMBER: _ClassVar[int]
    THRUSTER_BANDWIDTH_HZ_FIELD_NUMBER: _ClassVar[int]
    DISTURBANCE_RATIO_FIELD_NUMBER: _ClassVar[int]
    RATE_RATIO_FIELD_NUMBER: _ClassVar[int]
    RANGE_M_S2_FIELD_NUMBER: _ClassVar[int]
    RANGE_RAD_S2_FIELD_NUMBER: _ClassVar[int]
    FUSION_RAD_S_FIELD_NUMBER: _ClassVar[int]
    period_s: float
    sensor_bandwidth_hz: float
    thruster_bandwidth_hz: float
    disturbance_ratio: float
    rate_ratio: float
    range_m_s2: float
    range_rad_s2: float
    fusion_rad_s: float
    def __init__(self, period_s: _Optional[float] = ..., sensor_bandwidth_hz: _Optional[float] = ..., thruster_bandwidth_hz: _Optional[float] = ..., disturbance_ratio: _Optional[float] = ..., rate_ratio: _Optional[float] = ..., range_m_s2: _Optional[float] = ..., range_rad_s2: _Optional[float] = ..., fusion_rad_s: _Optional[float] = ...) -> None: ...

class AccelerometerSample(_message.Message):
    __slots__ = ("epoch_tai_ns", "linear_body_m_s2", "angular_body_rad_s2", "linear_motion_m", "angular_motion_rad")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    LINEAR_BODY_M_S2_FIELD_NUMBER: _ClassVar[int]
    ANGULAR_BODY_RAD_S2_FIELD_NUMBER: _ClassVar[int]
    LINEAR_MOTION_M_FIELD_NUMBER: _ClassVar[int]
    ANGULAR_MOTION_RAD_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    linear_body_m_s2: _common_pb2.Vector3
    angular_body_rad_s2: _common_pb2.Vector3
    linear_motion_m: RelativeMotion
    angular_motion_rad: RelativeMotion
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., linear_body_m_s2: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., angular_body_rad_s2: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., linear_motion_m: _Optional[_Union[RelativeMotion, _Mapping]] = ..., angular_motion_rad: _Optional[_Union[RelativeMotion, _Mapping]] = ...) -> None: ...

class RelativeMotion(_message.Message):
    __slots__ = ("offset", "rate")
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    offset: _common_pb2.Vector3
    rate: _common_pb2.Vector3
    def __init__(self, offset: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., rate: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ...) -> None: ...

class DisturbanceEstimate(_message.Message):
    __slots__ = ("health", "linear_body_m_s2", "angular_body_rad_s2")
    HEALTH_FIELD_NUMBER: _ClassVar[int]
    LINEAR_BODY_M_S2_FIELD_NUMBER: _ClassVar[int]
    ANGULAR_BODY_RAD_S2_FIELD_NUMBER: _ClassVar[int]
    health: SampleHealth
    linear_body_m_s2: Accelerations
    angular_body_rad_s2: Accelerations
    def __init__(self, health: _Optional[_Union[SampleHealth, str]] = ..., linear_body_m_s2: _Optional[_Union[Accelerations, _Mapping]] = ..., angular_body_rad_s2: _Optional[_Union[Accelerations, _Mapping]] = ...) -> None: ...

class Accelerations(_message.Message):
    __slots__ = ("disturbance", "disturbance_change", "commanded", "measured", "motion", "sensor_bandwidth_hz")
    DISTURBANCE_FIELD_NUMBER: _ClassVar[int]
    DISTURBANCE_CHANGE_FIELD_NUMBER: _ClassVar[int]
    COMMANDED_FIELD_NUMBER: _ClassVar[int]
    MEASURED_FIELD_NUMBER: _ClassVar[int]
    MOTION_FIELD_NUMBER: _ClassVar[int]
    SENSOR_BANDWIDTH_HZ_FIELD_NUMBER: _ClassVar[int]
    disturbance: _common_pb2.Vector3
    disturbance_change: _common_pb2.Vector3
    commanded: _common_pb2.Vector3
    measured: _common_pb2.Vector3
    motion: RelativeMotion
    sensor_bandwidth_hz: float
    def __init__(self, disturbance: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., disturbance_change: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., commanded: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., measured: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., motion: _Optional[_Union[RelativeMotion, _Mapping]] = ..., sensor_bandwidth_hz: _Optional[float] = ...) -> None: ...

class DragFreeMpcSettings(_message.Message):
    __slots__ = ("period_s", "horizon_steps", "change_weight", "solver", "paper")
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    HORIZON_STEPS_FIELD_NUMBER: _ClassVar[int]
    CHANGE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SOLVER_FIELD_NUMBER: _ClassVar[int]
    PAPER_FIELD_NUMBER: _ClassVar[int]
    period_s: float
    horizon_steps: int
    change_weight: float
    solver: str
    paper: PaperMpcSettings
    def __init__(self, period_s: _Optional[float] = ..., horizon_steps: _Optional[int] = ..., change_weight: _Optional[float] = ..., solver: _Optional[str] = ..., paper: _Optional[_Union[PaperMpcSettings, _Mapping]] = ...) -> None: ...

class PaperMpcSettings(_message.Message):
    __slots__ = ("terminal_equality",)
    TERMINAL_EQUALITY_FIELD_NUMBER: _ClassVar[int]
    terminal_equality: bool
    def __init__(self, terminal_equality: _Optional[bool] = ...) -> None: ...

class DragFreeForceSettings(_message.Message):
    __slots__ = ("mpc", "max_force_n", "min_along_force_n", "max_along_slew_n_s", "max_residual_m_s2", "pid", "h_infinity", "band")
    MPC_FIELD_NUMBER: _ClassVar[int]
    MAX_FORCE_N_FIELD_NUMBER: _ClassVar[int]
    MIN_ALONG_FORCE_N_FIELD_NUMBER: _ClassVar[int]
    MAX_ALONG_SLEW_N_S_FIELD_NUMBER: _ClassVar[int]
    MAX_RESIDUAL_M_S2_FIELD_NUMBER: _ClassVar[int]
    PID_FIELD_NUMBER: _ClassVar[int]
    H_INFINITY_FIELD_NUMBER: _ClassVar[int]
    BAND_FIELD_NUMBER: _ClassVar[int]
    mpc: DragFreeMpcSettings
    max_force_n: _common_pb2.Rtn
    min_along_force_n: float
    max_along_slew_n_s: float
    max_residual_m_s2: float
    pid: PidSettings
    h_infinity: HInfinitySettings
    band: ScienceBandSettings
    def __init__(self, mpc: _Optional[_Union[DragFreeMpcSettings, _Mapping]] = ..., max_force_n: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., min_along_force_n: _Optional[float] = ..., max_along_slew_n_s: _Optional[float] = ..., max_residual_m_s2: _Optional[float] = ..., pid: _Optional[_Union[PidSettings, _Mapping]] = ..., h_infinity: _Optional[_Union[HInfinitySettings, _Mapping]] = ..., band: _Optional[_Union[ScienceBandSettings, _Mapping]] = ...) -> None: ...

class ScienceBandSettings(_message.Message):
    __slots__ = ("edge_hz", "weight")
    EDGE_HZ_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    edge_hz: float
    weight: float
    def __init__(self, edge_hz: _Optional[float] = ..., weight: _Optional[float] = ...) -> None: ...

class HInfinitySettings(_message.Message):
    __slots__ = ("residual_weight", "command_weight", "sensor_bandwidth_hz", "thruster_bandwidth_hz")
    RESIDUAL_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    COMMAND_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    SENSOR_BANDWIDTH_HZ_FIELD_NUMBER: _ClassVar[int]
    THRUSTER_BANDWIDTH_HZ_FIELD_NUMBER: _ClassVar[int]
    residual_weight: TransferFunction
    command_weight: TransferFunction
    sensor_bandwidth_hz: float
    thruster_bandwidth_hz: float
    def __init__(self, residual_weight: _Optional[_Union[TransferFunction, _Mapping]] = ..., command_weight: _Optional[_Union[TransferFunction, _Mapping]] = ..., sensor_bandwidth_hz: _Optional[float] = ..., thruster_bandwidth_hz: _Optional[float] = ...) -> None: ...

class TransferFunction(_message.Message):
    __slots__ = ("numerator", "denominator")
    NUMERATOR_FIELD_NUMBER: _ClassVar[int]
    DENOMINATOR_FIELD_NUMBER: _ClassVar[int]
    numerator: _containers.RepeatedScalarFieldContainer[float]
    denominator: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, numerator: _Optional[_Iterable[float]] = ..., denominator: _Optional[_Iterable[float]] = ...) -> None: ...

class PidSettings(_message.Message):
    __slots__ = ("kp", "ki", "kd", "kii")
    KP_FIELD_NUMBER: _ClassVar[int]
    KI_FIELD_NUMBER: _ClassVar[int]
    KD_FIELD_NUMBER: _ClassVar[int]
    KII_FIELD_NUMBER: _ClassVar[int]
    kp: float
    ki: float
    kd: float
    kii: float
    def __init__(self, kp: _Optional[float] = ..., ki: _Optional[float] = ..., kd: _Optional[float] = ..., kii: _Optional[float] = ...) -> None: ...

class DragFreeTorqueSettings(_message.Message):
    __slots__ = ("mpc", "max_torque_n_m", "bandwidth_rad_s", "max_residual_rad_s2")
    MPC_FIELD_NUMBER: _ClassVar[int]
    MAX_TORQUE_N_M_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_RAD_S_FIELD_NUMBER: _ClassVar[int]
    MAX_RESIDUAL_RAD_S2_FIELD_NUMBER: _ClassVar[int]
    mpc: DragFreeMpcSettings
    max_torque_n_m: _common_pb2.Vector3
    bandwidth_rad_s: float
    max_residual_rad_s2: float
    def __init__(self, mpc: _Optional[_Union[DragFreeMpcSettings, _Mapping]] = ..., max_torque_n_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., bandwidth_rad_s: _Optional[float] = ..., max_residual_rad_s2: _Optional[float] = ...) -> None: ...
