from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import conjunction_pb2 as _conjunction_pb2
from gncd.v1 import drag_free_pb2 as _drag_free_pb2
from gncd.v1 import navigation_pb2 as _navigation_pb2
from gncd.v1 import plan_pb2 as _plan_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import stream_pb2 as _stream_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ControlOrbitRequest(_message.Message):
    __slots__ = ("open", "step", "undo", "sequence", "want_checkpoint")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    WANT_CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    open: OrbitControlOpen
    step: OrbitControlStep
    undo: _stream_pb2.Undo
    sequence: int
    want_checkpoint: bool
    def __init__(self, open: _Optional[_Union[OrbitControlOpen, _Mapping]] = ..., step: _Optional[_Union[OrbitControlStep, _Mapping]] = ..., undo: _Optional[_Union[_stream_pb2.Undo, _Mapping]] = ..., sequence: _Optional[int] = ..., want_checkpoint: _Optional[bool] = ...) -> None: ...

class ControlOrbitResponse(_message.Message):
    __slots__ = ("accepted", "result", "rejection", "sequence", "checkpoint")
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    REJECTION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    accepted: _stream_pb2.Accepted
    result: OrbitCommand
    rejection: _stream_pb2.Rejection
    sequence: int
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, accepted: _Optional[_Union[_stream_pb2.Accepted, _Mapping]] = ..., result: _Optional[_Union[OrbitCommand, _Mapping]] = ..., rejection: _Optional[_Union[_stream_pb2.Rejection, _Mapping]] = ..., sequence: _Optional[int] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class OrbitControlOpen(_message.Message):
    __slots__ = ("flight_id", "settings", "checkpoint")
    FLIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    flight_id: str
    settings: OrbitControlSettings
    checkpoint: _stream_pb2.Checkpoint
    def __init__(self, flight_id: _Optional[str] = ..., settings: _Optional[_Union[OrbitControlSettings, _Mapping]] = ..., checkpoint: _Optional[_Union[_stream_pb2.Checkpoint, _Mapping]] = ...) -> None: ...

class OrbitControlSettings(_message.Message):
    __slots__ = ("vehicle", "reference", "command_span_s", "limits", "avoidance", "min_fuel", "ladder", "drag_free")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    AVOIDANCE_FIELD_NUMBER: _ClassVar[int]
    MIN_FUEL_FIELD_NUMBER: _ClassVar[int]
    LADDER_FIELD_NUMBER: _ClassVar[int]
    DRAG_FREE_FIELD_NUMBER: _ClassVar[int]
    vehicle: _vehicle_pb2.Vehicle
    reference: ReferenceOrbit
    command_span_s: float
    limits: _vehicle_pb2.ThrustLimits
    avoidance: _conjunction_pb2.AvoidanceSettings
    min_fuel: MinFuelSettings
    ladder: LadderSettings
    drag_free: _drag_free_pb2.DragFreeForceSettings
    def __init__(self, vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., reference: _Optional[_Union[ReferenceOrbit, _Mapping]] = ..., command_span_s: _Optional[float] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., avoidance: _Optional[_Union[_conjunction_pb2.AvoidanceSettings, _Mapping]] = ..., min_fuel: _Optional[_Union[MinFuelSettings, _Mapping]] = ..., ladder: _Optional[_Union[LadderSettings, _Mapping]] = ..., drag_free: _Optional[_Union[_drag_free_pb2.DragFreeForceSettings, _Mapping]] = ...) -> None: ...

class ReferenceOrbit(_message.Message):
    __slots__ = ("state", "gravity_degree", "cycle_s")
    STATE_FIELD_NUMBER: _ClassVar[int]
    GRAVITY_DEGREE_FIELD_NUMBER: _ClassVar[int]
    CYCLE_S_FIELD_NUMBER: _ClassVar[int]
    state: _common_pb2.OrbitState
    gravity_degree: int
    cycle_s: float
    def __init__(self, state: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., gravity_degree: _Optional[int] = ..., cycle_s: _Optional[float] = ...) -> None: ...

class MinFuelSettings(_message.Message):
    __slots__ = ("deadline_tai_ns", "tube", "min_perigee_height_m", "min_burn_spacing_s", "burn_notice_s")
    DEADLINE_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    TUBE_FIELD_NUMBER: _ClassVar[int]
    MIN_PERIGEE_HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    MIN_BURN_SPACING_S_FIELD_NUMBER: _ClassVar[int]
    BURN_NOTICE_S_FIELD_NUMBER: _ClassVar[int]
    deadline_tai_ns: int
    tube: Tube
    min_perigee_height_m: float
    min_burn_spacing_s: float
    burn_notice_s: float
    def __init__(self, deadline_tai_ns: _Optional[int] = ..., tube: _Optional[_Union[Tube, _Mapping]] = ..., min_perigee_height_m: _Optional[float] = ..., min_burn_spacing_s: _Optional[float] = ..., burn_notice_s: _Optional[float] = ...) -> None: ...

class Tube(_message.Message):
    __slots__ = ("radius_m", "cross_track_only", "aim_fraction")
    RADIUS_M_FIELD_NUMBER: _ClassVar[int]
    CROSS_TRACK_ONLY_FIELD_NUMBER: _ClassVar[int]
    AIM_FRACTION_FIELD_NUMBER: _ClassVar[int]
    radius_m: float
    cross_track_only: bool
    aim_fraction: float
    def __init__(self, radius_m: _Optional[float] = ..., cross_track_only: _Optional[bool] = ..., aim_fraction: _Optional[float] = ...) -> None: ...

class LadderSettings(_message.Message):
    __slots__ = ("mpc_1", "mpc_2", "lqr_1", "lqr_2", "mpc_2_below_m", "lqr_1_below_m", "lqr_2_below_m", "gain_refresh_s")
    MPC_1_FIELD_NUMBER: _ClassVar[int]
    MPC_2_FIELD_NUMBER: _ClassVar[int]
    LQR_1_FIELD_NUMBER: _ClassVar[int]
    LQR_2_FIELD_NUMBER: _ClassVar[int]
    MPC_2_BELOW_M_FIELD_NUMBER: _ClassVar[int]
    LQR_1_BELOW_M_FIELD_NUMBER: _ClassVar[int]
    LQR_2_BELOW_M_FIELD_NUMBER: _ClassVar[int]
    GAIN_REFRESH_S_FIELD_NUMBER: _ClassVar[int]
    mpc_1: LadderMpcSettings
    mpc_2: LadderMpcSettings
    lqr_1: LadderLqrSettings
    lqr_2: LadderLqrSettings
    mpc_2_below_m: float
    lqr_1_below_m: float
    lqr_2_below_m: float
    gain_refresh_s: float
    def __init__(self, mpc_1: _Optional[_Union[LadderMpcSettings, _Mapping]] = ..., mpc_2: _Optional[_Union[LadderMpcSettings, _Mapping]] = ..., lqr_1: _Optional[_Union[LadderLqrSettings, _Mapping]] = ..., lqr_2: _Optional[_Union[LadderLqrSettings, _Mapping]] = ..., mpc_2_below_m: _Optional[float] = ..., lqr_1_below_m: _Optional[float] = ..., lqr_2_below_m: _Optional[float] = ..., gain_refresh_s: _Optional[float] = ...) -> None: ...

class LadderMpcSettings(_message.Message):
    __slots__ = ("step_s", "horizon_steps", "applied_steps", "a_weight_per_m", "e_weight", "i_weight_per_rad", "raan_weight_per_rad", "u_weight_per_rad", "control_weight_s2_m", "max_iterations")
    STEP_S_FIELD_NUMBER: _ClassVar[int]
    HORIZON_STEPS_FIELD_NUMBER: _ClassVar[int]
    APPLIED_STEPS_FIELD_NUMBER: _ClassVar[int]
    A_WEIGHT_PER_M_FIELD_NUMBER: _ClassVar[int]
    E_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    I_WEIGHT_PER_RAD_FIELD_NUMBER: _ClassVar[int]
    RAAN_WEIGHT_PER_RAD_FIELD_NUMBER: _ClassVar[int]
    U_WEIGHT_PER_RAD_FIELD_NUMBER: _ClassVar[int]
    CONTROL_WEIGHT_S2_M_FIELD_NUMBER: _ClassVar[int]
    MAX_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    step_s: float
    horizon_steps: int
    applied_steps: int
    a_weight_per_m: float
    e_weight: float
    i_weight_per_rad: float
    raan_weight_per_rad: float
    u_weight_per_rad: float
    control_weight_s2_m: float
    max_iterations: int
    def __init__(self, step_s: _Optional[float] = ..., horizon_steps: _Optional[int] = ..., applied_steps: _Optional[int] = ..., a_weight_per_m: _Optional[float] = ..., e_weight: _Optional[float] = ..., i_weight_per_rad: _Optional[float] = ..., raan_weight_per_rad: _Optional[float] = ..., u_weight_per_rad: _Optional[float] = ..., control_weight_s2_m: _Optional[float] = ..., max_iterations: _Optional[int] = ...) -> None: ...

class LadderLqrSettings(_message.Message):
    __slots__ = ("position_weight_per_m2", "velocity_weight_s2_m2", "control_weight_s4_m2")
    POSITION_WEIGHT_PER_M2_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_WEIGHT_S2_M2_FIELD_NUMBER: _ClassVar[int]
    CONTROL_WEIGHT_S4_M2_FIELD_NUMBER: _ClassVar[int]
    position_weight_per_m2: float
    velocity_weight_s2_m2: float
    control_weight_s4_m2: float
    def __init__(self, position_weight_per_m2: _Optional[float] = ..., velocity_weight_s2_m2: _Optional[float] = ..., control_weight_s4_m2: _Optional[float] = ...) -> None: ...

class OrbitControlStep(_message.Message):
    __slots__ = ("navigation", "limits", "tube", "conjunctions")
    NAVIGATION_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    TUBE_FIELD_NUMBER: _ClassVar[int]
    CONJUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    navigation: _navigation_pb2.NavigationState
    limits: _vehicle_pb2.ThrustLimits
    tube: Tube
    conjunctions: _containers.RepeatedCompositeFieldContainer[_conjunction_pb2.Conjunction]
    def __init__(self, navigation: _Optional[_Union[_navigation_pb2.NavigationState, _Mapping]] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., tube: _Optional[_Union[Tube, _Mapping]] = ..., conjunctions: _Optional[_Iterable[_Union[_conjunction_pb2.Conjunction, _Mapping]]] = ...) -> None: ...

class OrbitCommand(_message.Message):
    __slots__ = ("force", "quality", "mode", "offset_rtn_m", "arrival_tai_ns", "planned_burns", "conjunctions")
    FORCE_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    OFFSET_RTN_M_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    PLANNED_BURNS_FIELD_NUMBER: _ClassVar[int]
    CONJUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    force: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    quality: _common_pb2.CommandQuality
    mode: str
    offset_rtn_m: _common_pb2.Rtn
    arrival_tai_ns: int
    planned_burns: _containers.RepeatedCompositeFieldContainer[_common_pb2.ForceSegment]
    conjunctions: _containers.RepeatedCompositeFieldContainer[_conjunction_pb2.ConjunctionStatus]
    def __init__(self, force: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., quality: _Optional[_Union[_common_pb2.CommandQuality, _Mapping]] = ..., mode: _Optional[str] = ..., offset_rtn_m: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., arrival_tai_ns: _Optional[int] = ..., planned_burns: _Optional[_Iterable[_Union[_common_pb2.ForceSegment, _Mapping]]] = ..., conjunctions: _Optional[_Iterable[_Union[_conjunction_pb2.ConjunctionStatus, _Mapping]]] = ...) -> None: ...

class PlanCorrectionRequest(_message.Message):
    __slots__ = ("initial", "reference", "vehicle", "limits", "min_fuel")
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    MIN_FUEL_FIELD_NUMBER: _ClassVar[int]
    initial: _common_pb2.OrbitState
    reference: ReferenceOrbit
    vehicle: _vehicle_pb2.Vehicle
    limits: _vehicle_pb2.ThrustLimits
    min_fuel: MinFuelSettings
    def __init__(self, initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., reference: _Optional[_Union[ReferenceOrbit, _Mapping]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., min_fuel: _Optional[_Union[MinFuelSettings, _Mapping]] = ...) -> None: ...

class PlanCorrectionResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.BurnPlan
    def __init__(self, plan: _Optional[_Union[_plan_pb2.BurnPlan, _Mapping]] = ...) -> None: ...

class PlanKeepingRequest(_message.Message):
    __slots__ = ("initial", "reference", "vehicle", "limits", "min_fuel", "duration_s", "drag_scale")
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    MIN_FUEL_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    DRAG_SCALE_FIELD_NUMBER: _ClassVar[int]
    initial: _common_pb2.OrbitState
    reference: ReferenceOrbit
    vehicle: _vehicle_pb2.Vehicle
    limits: _vehicle_pb2.ThrustLimits
    min_fuel: MinFuelSettings
    duration_s: float
    drag_scale: float
    def __init__(self, initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., reference: _Optional[_Union[ReferenceOrbit, _Mapping]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., min_fuel: _Optional[_Union[MinFuelSettings, _Mapping]] = ..., duration_s: _Optional[float] = ..., drag_scale: _Optional[float] = ...) -> None: ...

class PlanKeepingResponse(_message.Message):
    __slots__ = ("progress", "plan")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    progress: float
    plan: _plan_pb2.BurnPlan
    def __init__(self, progress: _Optional[float] = ..., plan: _Optional[_Union[_plan_pb2.BurnPlan, _Mapping]] = ...) -> None: ...

class DesignReferenceRequest(_message.Message):
    __slots__ = ("epoch_tai_ns", "repeat", "height_m", "inclination_rad", "node_local_time_s", "raan_rad", "gravity_degree")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    REPEAT_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    INCLINATION_RAD_FIELD_NUMBER: _ClassVar[int]
    NODE_LOCAL_TIME_S_FIELD_NUMBER: _ClassVar[int]
    RAAN_RAD_FIELD_NUMBER: _ClassVar[int]
    GRAVITY_DEGREE_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    repeat: RepeatCycle
    height_m: float
    inclination_rad: float
    node_local_time_s: float
    raan_rad: float
    gravity_degree: int
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., repeat: _Optional[_Union[RepeatCycle, _Mapping]] = ..., height_m: _Optional[float] = ..., inclination_rad: _Optional[float] = ..., node_local_time_s: _Optional[float] = ..., raan_rad: _Optional[float] = ..., gravity_degree: _Optional[int] = ...) -> None: ...

class RepeatCycle(_message.Message):
    __slots__ = ("days", "orbits")
    DAYS_FIELD_NUMBER: _ClassVar[int]
    ORBITS_FIELD_NUMBER: _ClassVar[int]
    days: int
    orbits: int
    def __init__(self, days: _Optional[int] = ..., orbits: _Optional[int] = ...) -> None: ...

class DesignReferenceResponse(_message.Message):
    __slots__ = ("reference", "mean_a_m", "mean_e", "mean_i_rad", "period_s", "closure_m")
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_A_M_FIELD_NUMBER: _ClassVar[int]
    MEAN_E_FIELD_NUMBER: _ClassVar[int]
    MEAN_I_RAD_FIELD_NUMBER: _ClassVar[int]
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    CLOSURE_M_FIELD_NUMBER: _ClassVar[int]
    reference: ReferenceOrbit
    mean_a_m: float
    mean_e: float
    mean_i_rad: float
    period_s: float
    closure_m: float
    def __init__(self, reference: _Optional[_Union[ReferenceOrbit, _Mapping]] = ..., mean_a_m: _Optional[float] = ..., mean_e: _Optional[float] = ..., mean_i_rad: _Optional[float] = ..., period_s: _Optional[float] = ..., closure_m: _Optional[float] = ...) -> None: ...
