from gncd.v1 import attitude_tracking_pb2 as _attitude_tracking_pb2
from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import conjunction_pb2 as _conjunction_pb2
from gncd.v1 import navigation_pb2 as _navigation_pb2
from gncd.v1 import orbit_control_pb2 as _orbit_control_pb2
from gncd.v1 import pointing_pb2 as _pointing_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import stream_pb2 as _stream_pb2
from gncd.v1 import thrust_planning_pb2 as _thrust_planning_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FlyRequest(_message.Message):
    __slots__ = ("open", "step", "undo", "sequence", "want_checkpoint")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    open: FlightLoopOpen
    step: SensorFrame
    undo: _stream_pb2.Undo
    sequence: int
    want_checkpoint: bool
    def __init__(self, open: _Optional[_Union[FlightLoopOpen, _Mapping]] = ..., step: _Optional[_Union[SensorFrame, _Mapping]] = ..., undo: _Optional[_Union[_stream_pb2.Undo, _Mapping]] = ..., sequence: _Optional[int] = ..., want_checkpoint: _Optional[bool] = ...) -> None: ...

class FlyResponse(_message.Message):
    __slots__ = ("accepted", "result", "rejection", "sequence", "checkpoint")
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    accepted: _stream_pb2.Accepted
    result: FlightCommands
    rejection: _stream_pb2.Rejection
    sequence: int
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, accepted: _Optional[_Union[_stream_pb2.Accepted, _Mapping]] = ..., result: _Optional[_Union[FlightCommands, _Mapping]] = ..., rejection: _Optional[_Union[_stream_pb2.Rejection, _Mapping]] = ..., sequence: _Optional[int] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class FlyFleetRequest(_message.Message):
    __slots__ = ("vehicles",)
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    vehicles: _containers.RepeatedCompositeFieldContainer[VehicleRequest]
    def __init__(self, vehicles: _Optional[_Iterable[_Union[VehicleRequest, _Mapping]]] = ...) -> None: ...

class FlyFleetResponse(_message.Message):
    __slots__ = ("vehicles",)
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    vehicles: _containers.RepeatedCompositeFieldContainer[VehicleResponse]
    def __init__(self, vehicles: _Optional[_Iterable[_Union[VehicleResponse, _Mapping]]] = ...) -> None: ...

class VehicleRequest(_message.Message):
    __slots__ = ("vehicle", "request", "leave")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    LEAVE_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    request: FlyRequest
    leave: bool
    def __init__(self, vehicle: _Optional[str] = ..., request: _Optional[_Union[FlyRequest, _Mapping]] = ..., leave: _Optional[bool] = ...) -> None: ...

class VehicleResponse(_message.Message):
    __slots__ = ("vehicle", "response")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    RESPONSE_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    response: FlyResponse
    def __init__(self, vehicle: _Optional[str] = ..., response: _Optional[_Union[FlyResponse, _Mapping]] = ...) -> None: ...

class FlightLoopOpen(_message.Message):
    __slots__ = ("flight_id", "settings", "checkpoint")
    FLIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    flight_id: str
    settings: FlightLoopSettings
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, flight_id: _Optional[str] = ..., settings: _Optional[_Union[FlightLoopSettings, _Mapping]] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class FlightLoopSettings(_message.Message):
    __slots__ = ("vehicle", "navigation", "orbit_control", "thrust_planning", "orbit_period_s", "attitude_tracking")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    NAVIGATION_FIELD_NUMBER: _ClassVar[int]
    ORBIT_CONTROL_FIELD_NUMBER: _ClassVar[int]
    THRUST_PLANNING_FIELD_NUMBER: _ClassVar[int]
    ORBIT_PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_TRACKING_FIELD_NUMBER: _ClassVar[int]
    vehicle: _vehicle_pb2.Vehicle
    navigation: _navigation_pb2.NavigationSettings
    orbit_control: _orbit_control_pb2.OrbitControlSettings
    thrust_planning: _thrust_planning_pb2.ThrustPlanningSettings
    orbit_period_s: float
    attitude_tracking: _attitude_tracking_pb2.AttitudeTrackingSettings
    def __init__(self, vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., navigation: _Optional[_Union[_navigation_pb2.NavigationSettings, _Mapping]] = ..., orbit_control: _Optional[_Union[_orbit_control_pb2.OrbitControlSettings, _Mapping]] = ..., thrust_planning: _Optional[_Union[_thrust_planning_pb2.ThrustPlanningSettings, _Mapping]] = ..., orbit_period_s: _Optional[float] = ..., attitude_tracking: _Optional[_Union[_attitude_tracking_pb2.AttitudeTrackingSettings, _Mapping]] = ...) -> None: ...

class SensorFrame(_message.Message):
    __slots__ = ("epoch_tai_ns", "measurements", "failed_thrusters", "wheel_momentum_n_m_s", "failed_wheels", "magnetic_field_body_t", "changes")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    FAILED_THRUSTERS_FIELD_NUMBER: _ClassVar[int]
    WHEEL_MOMENTUM_N_M_S_FIELD_NUMBER: _ClassVar[int]
    FAILED_WHEELS_FIELD_NUMBER: _ClassVar[int]
    MAGNETIC_FIELD_BODY_T_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    measurements: _navigation_pb2.Measurements
    failed_thrusters: _containers.RepeatedScalarFieldContainer[str]
    wheel_momentum_n_m_s: _containers.RepeatedScalarFieldContainer[float]
    failed_wheels: _containers.RepeatedScalarFieldContainer[str]
    magnetic_field_body_t: _common_pb2.Vector3
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., measurements: _Optional[_Union[_navigation_pb2.Measurements, _Mapping]] = ..., failed_thrusters: _Optional[_Iterable[str]] = ..., wheel_momentum_n_m_s: _Optional[_Iterable[float]] = ..., failed_wheels: _Optional[_Iterable[str]] = ..., magnetic_field_body_t: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("add_target", "drop_target", "set_tube", "fail_thruster", "fail_wheel", "inhibit_thrust", "conjunction")
    ADD_TARGET_FIELD_NUMBER: _ClassVar[int]
    DROP_TARGET_FIELD_NUMBER: _ClassVar[int]
    SET_TUBE_FIELD_NUMBER: _ClassVar[int]
    FAIL_THRUSTER_FIELD_NUMBER: _ClassVar[int]
    FAIL_WHEEL_FIELD_NUMBER: _ClassVar[int]
    INHIBIT_THRUST_FIELD_NUMBER: _ClassVar[int]
    CONJUNCTION_FIELD_NUMBER: _ClassVar[int]
    add_target: _pointing_pb2.GroundTarget
    drop_target: str
    set_tube: _orbit_control_pb2.Tube
    fail_thruster: str
    fail_wheel: str
    inhibit_thrust: bool
    conjunction: _conjunction_pb2.Conjunction
    def __init__(self, add_target: _Optional[_Union[_pointing_pb2.GroundTarget, _Mapping]] = ..., drop_target: _Optional[str] = ..., set_tube: _Optional[_Union[_orbit_control_pb2.Tube, _Mapping]] = ..., fail_thruster: _Optional[str] = ..., fail_wheel: _Optional[str] = ..., inhibit_thrust: _Optional[bool] = ..., conjunction: _Optional[_Union[_conjunction_pb2.Conjunction, _Mapping]] = ...) -> None: ...

class FlightCommands(_message.Message):
    __slots__ = ("navigation", "orbit", "thrust", "attitude")
    NAVIGATION_FIELD_NUMBER: _ClassVar[int]
    ORBIT_FIELD_NUMBER: _ClassVar[int]
    THRUST_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_FIELD_NUMBER: _ClassVar[int]
    navigation: _navigation_pb2.NavigationState
    orbit: _orbit_control_pb2.OrbitCommand
    thrust: _thrust_planning_pb2.ThrustCommand
    attitude: _attitude_tracking_pb2.AttitudeCommand
    def __init__(self, navigation: _Optional[_Union[_navigation_pb2.NavigationState, _Mapping]] = ..., orbit: _Optional[_Union[_orbit_control_pb2.OrbitCommand, _Mapping]] = ..., thrust: _Optional[_Union[_thrust_planning_pb2.ThrustCommand, _Mapping]] = ..., attitude: _Optional[_Union[_attitude_tracking_pb2.AttitudeCommand, _Mapping]] = ...) -> None: ...
