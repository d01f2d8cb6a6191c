from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import plan_pb2 as _plan_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from gncd.v1 import vehicle_pb2 as _vehicle_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Conjunction(_message.Message):
    __slots__ = ("name", "primary", "secondary", "hard_body_radius_m", "created_tai_ns")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PRIMARY_FIELD_NUMBER: _ClassVar[int]
    SECONDARY_FIELD_NUMBER: _ClassVar[int]
    HARD_BODY_RADIUS_M_FIELD_NUMBER: _ClassVar[int]
    CREATED_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    name: str
    primary: TrackedObject
    secondary: TrackedObject
    hard_body_radius_m: float
    created_tai_ns: int
    def __init__(self, name: _Optional[str] = ..., primary: _Optional[_Union[TrackedObject, _Mapping]] = ..., secondary: _Optional[_Union[TrackedObject, _Mapping]] = ..., hard_body_radius_m: _Optional[float] = ..., created_tai_ns: _Optional[int] = ...) -> None: ...

class TrackedObject(_message.Message):
    __slots__ = ("state", "covariance_rtn")
    STATE_FIELD_NUMBER: _ClassVar[int]
    COVARIANCE_RTN_FIELD_NUMBER: _ClassVar[int]
    state: _common_pb2.OrbitState
    covariance_rtn: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, state: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., covariance_rtn: _Optional[_Iterable[float]] = ...) -> None: ...

class AvoidanceSettings(_message.Message):
    __slots__ = ("target_pc", "within_s", "burn_error", "pointing_error_rad")
    TARGET_PC_FIELD_NUMBER: _ClassVar[int]
    WITHIN_S_FIELD_NUMBER: _ClassVar[int]
    BURN_ERROR_FIELD_NUMBER: _ClassVar[int]
    POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    target_pc: float
    within_s: float
    burn_error: float
    pointing_error_rad: float
    def __init__(self, target_pc: _Optional[float] = ..., within_s: _Optional[float] = ..., burn_error: _Optional[float] = ..., pointing_error_rad: _Optional[float] = ...) -> None: ...

class ConjunctionStatus(_message.Message):
    __slots__ = ("name", "epoch_tai_ns", "pc", "planned_pc")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    PC_FIELD_NUMBER: _ClassVar[int]
    PLANNED_PC_FIELD_NUMBER: _ClassVar[int]
    name: str
    epoch_tai_ns: int
    pc: float
    planned_pc: float
    def __init__(self, name: _Optional[str] = ..., epoch_tai_ns: _Optional[int] = ..., pc: _Optional[float] = ..., planned_pc: _Optional[float] = ...) -> None: ...

class AssessConjunctionRequest(_message.Message):
    __slots__ = ("conjunction", "samples", "seed")
    CONJUNCTION_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    conjunction: Conjunction
    samples: int
    seed: int
    def __init__(self, conjunction: _Optional[_Union[Conjunction, _Mapping]] = ..., samples: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class AssessConjunctionResponse(_message.Message):
    __slots__ = ("progress", "assessment")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    ASSESSMENT_FIELD_NUMBER: _ClassVar[int]
    progress: float
    assessment: Assessment
    def __init__(self, progress: _Optional[float] = ..., assessment: _Optional[_Union[Assessment, _Mapping]] = ...) -> None: ...

class Assessment(_message.Message):
    __slots__ = ("name", "pc", "pc_2d", "methods_disagree", "closest_tai_ns", "miss_distance_m", "miss_rtn_m", "relative_speed_m_s", "plane", "rates", "monte_carlo", "monte_carlo_2d", "notes")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PC_FIELD_NUMBER: _ClassVar[int]
    PC_2D_FIELD_NUMBER: _ClassVar[int]
    METHODS_DISAGREE_FIELD_NUMBER: _ClassVar[int]
    CLOSEST_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    MISS_DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    MISS_RTN_M_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_SPEED_M_S_FIELD_NUMBER: _ClassVar[int]
    PLANE_FIELD_NUMBER: _ClassVar[int]
    RATES_FIELD_NUMBER: _ClassVar[int]
    MONTE_CARLO_FIELD_NUMBER: _ClassVar[int]
    MONTE_CARLO_2D_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    name: str
    pc: float
    pc_2d: float
    methods_disagree: bool
    closest_tai_ns: int
    miss_distance_m: float
    miss_rtn_m: _common_pb2.Rtn
    relative_speed_m_s: float
    plane: EncounterPlane
    rates: _containers.RepeatedCompositeFieldContainer[CollisionRate]
    monte_carlo: MonteCarloCount
    monte_carlo_2d: MonteCarloCount
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., pc: _Optional[float] = ..., pc_2d: _Optional[float] = ..., methods_disagree: _Optional[bool] = ..., closest_tai_ns: _Optional[int] = ..., miss_distance_m: _Optional[float] = ..., miss_rtn_m: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., relative_speed_m_s: _Optional[float] = ..., plane: _Optional[_Union[EncounterPlane, _Mapping]] = ..., rates: _Optional[_Iterable[_Union[CollisionRate, _Mapping]]] = ..., monte_carlo: _Optional[_Union[MonteCarloCount, _Mapping]] = ..., monte_carlo_2d: _Optional[_Union[MonteCarloCount, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class EncounterPlane(_message.Message):
    __slots__ = ("miss_x_m", "miss_y_m", "xx_m2", "xy_m2", "yy_m2", "radius_m")
    MISS_X_M_FIELD_NUMBER: _ClassVar[int]
    MISS_Y_M_FIELD_NUMBER: _ClassVar[int]
    XX_M2_FIELD_NUMBER: _ClassVar[int]
    XY_M2_FIELD_NUMBER: _ClassVar[int]
    YY_M2_FIELD_NUMBER: _ClassVar[int]
    RADIUS_M_FIELD_NUMBER: _ClassVar[int]
    miss_x_m: float
    miss_y_m: float
    xx_m2: float
    xy_m2: float
    yy_m2: float
    radius_m: float
    def __init__(self, miss_x_m: _Optional[float] = ..., miss_y_m: _Optional[float] = ..., xx_m2: _Optional[float] = ..., xy_m2: _Optional[float] = ..., yy_m2: _Optional[float] = ..., radius_m: _Optional[float] = ...) -> None: ...

class CollisionRate(_message.Message):
    __slots__ = ("after_s", "rate_per_s")
    AFTER_S_FIELD_NUMBER: _ClassVar[int]
    RATE_PER_S_FIELD_NUMBER: _ClassVar[int]
    after_s: float
    rate_per_s: float
    def __init__(self, after_s: _Optional[float] = ..., rate_per_s: _Optional[float] = ...) -> None: ...

class MonteCarloCount(_message.Message):
    __slots__ = ("samples", "hits", "low", "high")
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    HITS_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    samples: int
    hits: int
    low: float
    high: float
    def __init__(self, samples: _Optional[int] = ..., hits: _Optional[int] = ..., low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

class PlanAvoidanceRequest(_message.Message):
    __slots__ = ("conjunctions", "vehicle", "limits", "steered", "avoidance", "now_tai_ns")
    CONJUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    STEERED_FIELD_NUMBER: _ClassVar[int]
    AVOIDANCE_FIELD_NUMBER: _ClassVar[int]
    NOW_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    conjunctions: _containers.RepeatedCompositeFieldContainer[Conjunction]
    vehicle: _vehicle_pb2.Vehicle
    limits: _vehicle_pb2.ThrustLimits
    steered: bool
    avoidance: AvoidanceSettings
    now_tai_ns: int
    def __init__(self, conjunctions: _Optional[_Iterable[_Union[Conjunction, _Mapping]]] = ..., vehicle: _Optional[_Union[_vehicle_pb2.Vehicle, _Mapping]] = ..., limits: _Optional[_Union[_vehicle_pb2.ThrustLimits, _Mapping]] = ..., steered: _Optional[bool] = ..., avoidance: _Optional[_Union[AvoidanceSettings, _Mapping]] = ..., now_tai_ns: _Optional[int] = ...) -> None: ...

class PlanAvoidanceResponse(_message.Message):
    __slots__ = ("plan", "conjunctions", "initial")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    CONJUNCTIONS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.BurnPlan
    conjunctions: _containers.RepeatedCompositeFieldContainer[AvoidedConjunction]
    initial: _common_pb2.OrbitState
    def __init__(self, plan: _Optional[_Union[_plan_pb2.BurnPlan, _Mapping]] = ..., conjunctions: _Optional[_Iterable[_Union[AvoidedConjunction, _Mapping]]] = ..., initial: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ...) -> None: ...

class AvoidedConjunction(_message.Message):
    __slots__ = ("before", "after", "costs")
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    before: Assessment
    after: Assessment
    costs: _containers.RepeatedCompositeFieldContainer[ImpulseCost]
    def __init__(self, before: _Optional[_Union[Assessment, _Mapping]] = ..., after: _Optional[_Union[Assessment, _Mapping]] = ..., costs: _Optional[_Iterable[_Union[ImpulseCost, _Mapping]]] = ...) -> None: ...

class ImpulseCost(_message.Message):
    __slots__ = ("epoch_tai_ns", "delta_v_m_s")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    DELTA_V_M_S_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    delta_v_m_s: float
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., delta_v_m_s: _Optional[float] = ...) -> None: ...

class ScreenCatalogueRequest(_message.Message):
    __slots__ = ("ours", "catalogue", "distance_m")
    OURS_FIELD_NUMBER: _ClassVar[int]
    CATALOGUE_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    ours: _containers.RepeatedCompositeFieldContainer[SampledArc]
    catalogue: _containers.RepeatedCompositeFieldContainer[CatalogueObject]
    distance_m: float
    def __init__(self, ours: _Optional[_Iterable[_Union[SampledArc, _Mapping]]] = ..., catalogue: _Optional[_Iterable[_Union[CatalogueObject, _Mapping]]] = ..., distance_m: _Optional[float] = ...) -> None: ...

class SampledArc(_message.Message):
    __slots__ = ("epochs_tai_ns", "positions_gcrf_m", "velocities_gcrf_m_s")
    EPOCHS_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_GCRF_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITIES_GCRF_M_S_FIELD_NUMBER: _ClassVar[int]
    epochs_tai_ns: _containers.RepeatedScalarFieldContainer[int]
    positions_gcrf_m: _containers.RepeatedScalarFieldContainer[float]
    velocities_gcrf_m_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, epochs_tai_ns: _Optional[_Iterable[int]] = ..., positions_gcrf_m: _Optional[_Iterable[float]] = ..., velocities_gcrf_m_s: _Optional[_Iterable[float]] = ...) -> None: ...

class CatalogueObject(_message.Message):
    __slots__ = ("name", "element_sets", "arcs")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_SETS_FIELD_NUMBER: _ClassVar[int]
    ARCS_FIELD_NUMBER: _ClassVar[int]
    name: str
    element_sets: _containers.RepeatedCompositeFieldContainer[ElementSet]
    arcs: _containers.RepeatedCompositeFieldContainer[SampledArc]
    def __init__(self, name: _Optional[str] = ..., element_sets: _Optional[_Iterable[_Union[ElementSet, _Mapping]]] = ..., arcs: _Optional[_Iterable[_Union[SampledArc, _Mapping]]] = ...) -> None: ...

class ElementSet(_message.Message):
    __slots__ = ("epoch_tai_ns", "revolutions_per_day", "eccentricity", "inclination_deg", "raan_deg", "perigee_argument_deg", "mean_anomaly_deg", "bstar_per_earth_radius")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    REVOLUTIONS_PER_DAY_FIELD_NUMBER: _ClassVar[int]
    ECCENTRICITY_FIELD_NUMBER: _ClassVar[int]
    INCLINATION_DEG_FIELD_NUMBER: _ClassVar[int]
    RAAN_DEG_FIELD_NUMBER: _ClassVar[int]
    PERIGEE_ARGUMENT_DEG_FIELD_NUMBER: _ClassVar[int]
    MEAN_ANOMALY_DEG_FIELD_NUMBER: _ClassVar[int]
    BSTAR_PER_EARTH_RADIUS_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    revolutions_per_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    perigee_argument_deg: float
    mean_anomaly_deg: float
    bstar_per_earth_radius: float
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., revolutions_per_day: _Optional[float] = ..., eccentricity: _Optional[float] = ..., inclination_deg: _Optional[float] = ..., raan_deg: _Optional[float] = ..., perigee_argument_deg: _Optional[float] = ..., mean_anomaly_deg: _Optional[float] = ..., bstar_per_earth_radius: _Optional[float] = ...) -> None: ...

class ScreenCatalogueResponse(_message.Message):
    __slots__ = ("progress", "approaches", "notes", "objects")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    APPROACHES_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    OBJECTS_FIELD_NUMBER: _ClassVar[int]
    progress: float
    approaches: _containers.RepeatedCompositeFieldContainer[CloseApproach]
    notes: _containers.RepeatedScalarFieldContainer[str]
    objects: int
    def __init__(self, progress: _Optional[float] = ..., approaches: _Optional[_Iterable[_Union[CloseApproach, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ..., objects: _Optional[int] = ...) -> None: ...

class CloseApproach(_message.Message):
    __slots__ = ("name", "closest_tai_ns", "miss_distance_m", "miss_rtn_m", "relative_speed_m_s")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CLOSEST_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    MISS_DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    MISS_RTN_M_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_SPEED_M_S_FIELD_NUMBER: _ClassVar[int]
    name: str
    closest_tai_ns: int
    miss_distance_m: float
    miss_rtn_m: _common_pb2.Rtn
    relative_speed_m_s: float
    def __init__(self, name: _Optional[str] = ..., closest_tai_ns: _Optional[int] = ..., miss_distance_m: _Optional[float] = ..., miss_rtn_m: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., relative_speed_m_s: _Optional[float] = ...) -> None: ...
