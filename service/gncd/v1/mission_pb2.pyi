from gncd.v1 import orbit_control_pb2 as _orbit_control_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CombinedForm(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COMBINED_FORM_UNSPECIFIED: _ClassVar[CombinedForm]
    COMBINED_FORM_DETERMINISTIC: _ClassVar[CombinedForm]
    COMBINED_FORM_STOCHASTIC: _ClassVar[CombinedForm]
    COMBINED_FORM_GUARANTEEING: _ClassVar[CombinedForm]
    COMBINED_FORM_MIN_MAX: _ClassVar[CombinedForm]
COMBINED_FORM_UNSPECIFIED: CombinedForm
COMBINED_FORM_DETERMINISTIC: CombinedForm
COMBINED_FORM_STOCHASTIC: CombinedForm
COMBINED_FORM_GUARANTEEING: CombinedForm
COMBINED_FORM_MIN_MAX: CombinedForm

class MissionSettings(_message.Message):
    __slots__ = ("phases", "command_span_s", "combined", "max_pointing_error_rad", "slew_s", "reference")
    PHASES_FIELD_NUMBER: _ClassVar[int]
    COMMAND_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    COMBINED_FIELD_NUMBER: _ClassVar[int]
    MAX_POINTING_ERROR_RAD_FIELD_NUMBER: _ClassVar[int]
    SLEW_S_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    phases: _containers.RepeatedCompositeFieldContainer[Phase]
    command_span_s: float
    combined: CombinedSettings
    max_pointing_error_rad: float
    slew_s: float
    reference: _orbit_control_pb2.ReferenceOrbit
    def __init__(self, phases: _Optional[_Iterable[_Union[Phase, _Mapping]]] = ..., command_span_s: _Optional[float] = ..., combined: _Optional[_Union[CombinedSettings, _Mapping]] = ..., max_pointing_error_rad: _Optional[float] = ..., slew_s: _Optional[float] = ..., reference: _Optional[_Union[_orbit_control_pb2.ReferenceOrbit, _Mapping]] = ...) -> None: ...

class Phase(_message.Message):
    __slots__ = ("transfer", "acquire", "keep", "dispose", "reach_slot", "keep_slot", "lower_perigee")
    TRANSFER_FIELD_NUMBER: _ClassVar[int]
    ACQUIRE_FIELD_NUMBER: _ClassVar[int]
    KEEP_FIELD_NUMBER: _ClassVar[int]
    DISPOSE_FIELD_NUMBER: _ClassVar[int]
    REACH_SLOT_FIELD_NUMBER: _ClassVar[int]
    KEEP_SLOT_FIELD_NUMBER: _ClassVar[int]
    LOWER_PERIGEE_FIELD_NUMBER: _ClassVar[int]
    transfer: Transfer
    acquire: Acquisition
    keep: Keeping
    dispose: Disposal
    reach_slot: SlotApproach
    keep_slot: SlotKeeping
    lower_perigee: PerigeeLowering
    def __init__(self, transfer: _Optional[_Union[Transfer, _Mapping]] = ..., acquire: _Optional[_Union[Acquisition, _Mapping]] = ..., keep: _Optional[_Union[Keeping, _Mapping]] = ..., dispose: _Optional[_Union[Disposal, _Mapping]] = ..., reach_slot: _Optional[_Union[SlotApproach, _Mapping]] = ..., keep_slot: _Optional[_Union[SlotKeeping, _Mapping]] = ..., lower_perigee: _Optional[_Union[PerigeeLowering, _Mapping]] = ...) -> None: ...

class Transfer(_message.Message):
    __slots__ = ("a_m", "e", "i_rad", "a_tolerance_m", "e_tolerance", "i_tolerance_rad", "coast_below", "min_perigee_height_m", "max_duration_s", "mean_elements")
    A_M_FIELD_NUMBER: _ClassVar[int]
    E_FIELD_NUMBER: _ClassVar[int]
    I_RAD_FIELD_NUMBER: _ClassVar[int]
    A_TOLERANCE_M_FIELD_NUMBER: _ClassVar[int]
    E_TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    I_TOLERANCE_RAD_FIELD_NUMBER: _ClassVar[int]
    COAST_BELOW_FIELD_NUMBER: _ClassVar[int]
    MIN_PERIGEE_HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    MAX_DURATION_S_FIELD_NUMBER: _ClassVar[int]
    MEAN_ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    a_m: float
    e: float
    i_rad: float
    a_tolerance_m: float
    e_tolerance: float
    i_tolerance_rad: float
    coast_below: float
    min_perigee_height_m: float
    max_duration_s: float
    mean_elements: bool
    def __init__(self, a_m: _Optional[float] = ..., e: _Optional[float] = ..., i_rad: _Optional[float] = ..., a_tolerance_m: _Optional[float] = ..., e_tolerance: _Optional[float] = ..., i_tolerance_rad: _Optional[float] = ..., coast_below: _Optional[float] = ..., min_perigee_height_m: _Optional[float] = ..., max_duration_s: _Optional[float] = ..., mean_elements: _Optional[bool] = ...) -> None: ...

class Acquisition(_message.Message):
    __slots__ = ("longitude_rad", "duration_s", "longitude_tolerance_rad", "drift_tolerance_rad_s", "e_tolerance", "i_tolerance_rad")
    LONGITUDE_RAD_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    LONGITUDE_TOLERANCE_RAD_FIELD_NUMBER: _ClassVar[int]
    DRIFT_TOLERANCE_RAD_S_FIELD_NUMBER: _ClassVar[int]
    E_TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    I_TOLERANCE_RAD_FIELD_NUMBER: _ClassVar[int]
    longitude_rad: float
    duration_s: float
    longitude_tolerance_rad: float
    drift_tolerance_rad_s: float
    e_tolerance: float
    i_tolerance_rad: float
    def __init__(self, longitude_rad: _Optional[float] = ..., duration_s: _Optional[float] = ..., longitude_tolerance_rad: _Optional[float] = ..., drift_tolerance_rad_s: _Optional[float] = ..., e_tolerance: _Optional[float] = ..., i_tolerance_rad: _Optional[float] = ...) -> None: ...

class Keeping(_message.Message):
    __slots__ = ("longitude_rad", "duration_s", "box_rad", "return_to_start", "cycle_s")
    LONGITUDE_RAD_FIELD_NUMBER: _ClassVar[int]
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    BOX_RAD_FIELD_NUMBER: _ClassVar[int]
    RETURN_TO_START_FIELD_NUMBER: _ClassVar[int]
    CYCLE_S_FIELD_NUMBER: _ClassVar[int]
    longitude_rad: float
    duration_s: float
    box_rad: float
    return_to_start: bool
    cycle_s: float
    def __init__(self, longitude_rad: _Optional[float] = ..., duration_s: _Optional[float] = ..., box_rad: _Optional[float] = ..., return_to_start: _Optional[bool] = ..., cycle_s: _Optional[float] = ...) -> None: ...

class Disposal(_message.Message):
    __slots__ = ("duration_s", "raise_m")
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    RAISE_M_FIELD_NUMBER: _ClassVar[int]
    duration_s: float
    raise_m: float
    def __init__(self, duration_s: _Optional[float] = ..., raise_m: _Optional[float] = ...) -> None: ...

class SlotApproach(_message.Message):
    __slots__ = ("distance_m", "delta_v_per_day_m_s", "min_perigee_height_m", "max_duration_s")
    DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    DELTA_V_PER_DAY_M_S_FIELD_NUMBER: _ClassVar[int]
    MIN_PERIGEE_HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    MAX_DURATION_S_FIELD_NUMBER: _ClassVar[int]
    distance_m: float
    delta_v_per_day_m_s: float
    min_perigee_height_m: float
    max_duration_s: float
    def __init__(self, distance_m: _Optional[float] = ..., delta_v_per_day_m_s: _Optional[float] = ..., min_perigee_height_m: _Optional[float] = ..., max_duration_s: _Optional[float] = ...) -> None: ...

class SlotKeeping(_message.Message):
    __slots__ = ("duration_s",)
    DURATION_S_FIELD_NUMBER: _ClassVar[int]
    duration_s: float
    def __init__(self, duration_s: _Optional[float] = ...) -> None: ...

class PerigeeLowering(_message.Message):
    __slots__ = ("height_m", "coast_below")
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    COAST_BELOW_FIELD_NUMBER: _ClassVar[int]
    height_m: float
    coast_below: float
    def __init__(self, height_m: _Optional[float] = ..., coast_below: _Optional[float] = ...) -> None: ...

class CombinedSettings(_message.Message):
    __slots__ = ("form", "task", "max_delta_v_m_s", "max_corrections", "max_burn_s", "size_sigma", "direction_sigma_rad", "max_size_error")
    FORM_FIELD_NUMBER: _ClassVar[int]
    TASK_FIELD_NUMBER: _ClassVar[int]
    MAX_DELTA_V_M_S_FIELD_NUMBER: _ClassVar[int]
    MAX_CORRECTIONS_FIELD_NUMBER: _ClassVar[int]
    MAX_BURN_S_FIELD_NUMBER: _ClassVar[int]
    SIZE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    MAX_SIZE_ERROR_FIELD_NUMBER: _ClassVar[int]
    form: CombinedForm
    task: int
    max_delta_v_m_s: float
    max_corrections: int
    max_burn_s: float
    size_sigma: float
    direction_sigma_rad: float
    max_size_error: float
    def __init__(self, form: _Optional[_Union[CombinedForm, str]] = ..., task: _Optional[int] = ..., max_delta_v_m_s: _Optional[float] = ..., max_corrections: _Optional[int] = ..., max_burn_s: _Optional[float] = ..., size_sigma: _Optional[float] = ..., direction_sigma_rad: _Optional[float] = ..., max_size_error: _Optional[float] = ...) -> None: ...
