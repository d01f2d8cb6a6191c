from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import mission_pb2 as _mission_pb2
from gncd.v1 import navigation_pb2 as _navigation_pb2
from gncd.v1 import plan_pb2 as _plan_pb2
from gncd.v1 import pointing_pb2 as _pointing_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import stream_pb2 as _stream_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PlanThrustRequest(_message.Message):
    __slots__ = ("open", "step", "undo", "sequence", "want_checkpoint")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    open: ThrustPlanningOpen
    step: ThrustPlanningStep
    undo: _stream_pb2.Undo
    sequence: int
    want_checkpoint: bool
    def __init__(self, open: _Optional[_Union[ThrustPlanningOpen, _Mapping]] = ..., step: _Optional[_Union[ThrustPlanningStep, _Mapping]] = ..., undo: _Optional[_Union[_stream_pb2.Undo, _Mapping]] = ..., sequence: _Optional[int] = ..., want_checkpoint: _Optional[bool] = ...) -> None: ...

class PlanThrustResponse(_message.Message):
    __slots__ = ("accepted", "result", "rejection", "sequence", "checkpoint")
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    accepted: _stream_pb2.Accepted
    result: ThrustCommand
    rejection: _stream_pb2.Rejection
    sequence: int
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, accepted: _Optional[_Union[_stream_pb2.Accepted, _Mapping]] = ..., result: _Optional[_Union[ThrustCommand, _Mapping]] = ..., rejection: _Optional[_Union[_stream_pb2.Rejection, _Mapping]] = ..., sequence: _Optional[int] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class ThrustPlanningOpen(_message.Message):
    __slots__ = ("flight_id", "settings", "checkpoint")
    FLIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    flight_id: str
    settings: ThrustPlanningSettings
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, flight_id: _Optional[str] = ..., settings: _Optional[_Union[ThrustPlanningSettings, _Mapping]] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class ThrustPlanningSettings(_message.Message):
    __slots__ = ("vehicle", "no_burn", "pulse_period_s", "fault_detection", "allocation", "continuous", "mission", "turn_to_burn")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    NO_BURN_FIELD_NUMBER: _ClassVar[int]
    PULSE_PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    FAULT_DETECTION_FIELD_NUMBER: _ClassVar[int]
    ALLOCATION_FIELD_NUMBER: _ClassVar[int]
    CONTINUOUS_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    TURN_TO_BURN_FIELD_NUMBER: _ClassVar[int]
    vehicle: _vehicle_pb2.Vehicle
    no_burn: _vehicle_pb2.NoBurn
    pulse_period_s: float
    fault_detection: bool
    allocation: AllocationSettings
    continuous: ContinuousSettings
    mission: _mission_pb2.MissionSettings
    turn_to_burn: TurnToBurnSettings
    def __init__(self, vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., no_burn: _Optional[_Union[_vehicle_pb2.NoBurn, _Mapping]] = ..., pulse_period_s: _Optional[float] = ..., fault_detection: _Optional[bool] = ..., allocation: _Optional[_Union[AllocationSettings, _Mapping]] = ..., continuous: _Optional[_Union[ContinuousSettings, _Mapping]] = ..., mission: _Optional[_Union[_mission_pb2.MissionSettings, _Mapping]] = ..., turn_to_burn: _Optional[_Union[TurnToBurnSettings, _Mapping]] = ...) -> None: ...

class AllocationSettings(_message.Message):
    __slots__ = ("programme", "command_span_s", "max_pointing_error_rad")
    PROGRAMME_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    MAX_POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    programme: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    command_span_s: float
    max_pointing_error_rad: float
    def __init__(self, programme: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., command_span_s: _Optional[float] = ..., max_pointing_error_rad: _Optional[float] = ...) -> None: ...

class TurnToBurnSettings(_message.Message):
    __slots__ = ("max_pointing_error_rad", "slew_s", "command_span_s")
    MAX_POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    SLEW_S_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    max_pointing_error_rad: float
    slew_s: float
    command_span_s: float
    def __init__(self, max_pointing_error_rad: _Optional[float] = ..., slew_s: _Optional[float] = ..., command_span_s: _Optional[float] = ...) -> None: ...

class ContinuousSettings(_message.Message):
    __slots__ = ("latency_s", "command_span_s")
    LATENCY_S_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    latency_s: float
    command_span_s: float
    def __init__(self, latency_s: _Optional[float] = ..., command_span_s: _Optional[float] = ...) -> None: ...

class ThrustPlanningStep(_message.Message):
    __slots__ = ("navigation", "force", "failed_thrusters", "torque_body_n_m", "reserved", "attitude_period_s", "safe_mode")
    NAVIGATION_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    FAILED_THRUSTERS_FIELD_NUMBER: _ClassVar[int]
    TORQUE_BODY_N_M_FIELD_NUMBER: _ClassVar[int]
    RESERVED_FIELD_NUMBER: _ClassVar[int]
    ATTITUDE_PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    SAFE_MODE_FIELD_NUMBER: _ClassVar[int]
    navigation: _navigation_pb2.NavigationState
    force: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    failed_thrusters: _containers.RepeatedScalarFieldContainer[str]
    torque_body_n_m: _common_pb2.Vector3
    reserved: _containers.RepeatedCompositeFieldContainer[_common_pb2.Interval]
    attitude_period_s: float
    safe_mode: bool
    def __init__(self, navigation: _Optional[_Union[_navigation_pb2.NavigationState, _Mapping]] = ..., force: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., failed_thrusters: _Optional[_Iterable[str]] = ..., torque_body_n_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., reserved: _Optional[_Iterable[_Union[_common_pb2.Interval, _Mapping]]] = ..., attitude_period_s: _Optional[float] = ..., safe_mode: _Optional[bool] = ...) -> None: ...

class Firing(_message.Message):
    __slots__ = ("thruster", "start_tai_ns", "end_tai_ns", "thrust_n", "direction_rtn")
    THRUSTER_FIELD_NUMBER: _ClassVar[int]
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    END_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    THRUST_N_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_RTN_FIELD_NUMBER: _ClassVar[int]
    thruster: str
    start_tai_ns: int
    end_tai_ns: int
    thrust_n: float
    direction_rtn: _common_pb2.Rtn
    def __init__(self, thruster: _Optional[str] = ..., start_tai_ns: _Optional[int] = ..., end_tai_ns: _Optional[int] = ..., thrust_n: _Optional[float] = ..., direction_rtn: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ...) -> None: ...

class ThrustCommand(_message.Message):
    __slots__ = ("firings", "quality", "expected_force", "mass_kg", "propellant_kg", "limits", "expected_torque", "phases_done", "burn_pointing", "due_tai_ns", "found_failed_thrusters")
    FIRINGS_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_FORCE_FIELD_NUMBER: _ClassVar[int]
    MASS_KG_FIELD_NUMBER: _ClassVar[int]
    PROPELLANT_KG_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_TORQUE_FIELD_NUMBER: _ClassVar[int]
    PHASES_DONE_FIELD_NUMBER: _ClassVar[int]
    BURN_POINTING_FIELD_NUMBER: _ClassVar[int]
    DUE_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FOUND_FAILED_THRUSTERS_FIELD_NUMBER: _ClassVar[int]
    firings: _containers.RepeatedCompositeFieldContainer[Firing]
    quality: _common_pb2.CommandQuality
    expected_force: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    mass_kg: float
    propellant_kg: float
    limits: _vehicle_pb2.ThrustLimits
    expected_torque: _containers.RepeatedCompositeFieldContainer[_common_pb2.TorqueSegment]
    phases_done: int
    burn_pointing: _containers.RepeatedCompositeFieldContainer[_pointing_pb2.BurnPointing]
    due_tai_ns: int
    found_failed_thrusters: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, firings: _Optional[_Iterable[_Union[Firing, _Mapping]]] = ..., quality: _Optional[_Union[_common_pb2.CommandQuality, _Mapping]] = ..., expected_force: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., mass_kg: _Optional[float] = ..., propellant_kg: _Optional[float] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., expected_torque: _Optional[_Iterable[_Union[_common_pb2.TorqueSegment, _Mapping]]] = ..., phases_done: _Optional[int] = ..., burn_pointing: _Optional[_Iterable[_Union[_pointing_pb2.BurnPointing, _Mapping]]] = ..., due_tai_ns: _Optional[int] = ..., found_failed_thrusters: _Optional[_Iterable[str]] = ...) -> None: ...

class PlanMissionRequest(_message.Message):
    __slots__ = ("initial", "vehicle", "mission", "no_burn", "two_body")
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    NO_BURN_FIELD_NUMBER: _ClassVar[int]
    TWO_BODY_FIELD_NUMBER: _ClassVar[int]
    initial: _common_pb2.OrbitState
    vehicle: _vehicle_pb2.Vehicle
    mission: _mission_pb2.MissionSettings
    no_burn: _vehicle_pb2.NoBurn
    two_body: bool
    def __init__(self, initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., mission: _Optional[_Union[_mission_pb2.MissionSettings, _Mapping]] = ..., no_burn: _Optional[_Union[_vehicle_pb2.NoBurn, _Mapping]] = ..., two_body: _Optional[bool] = ...) -> None: ...

class PlanMissionResponse(_message.Message):
    __slots__ = ("progress", "plan")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    progress: float
    plan: _plan_pb2.BurnPlan
    def __init__(self, progress: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.BurnPlan, _Mapping]] = ...) -> None: ...
