from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RangingSettings(_message.Message):
    __slots__ = ("range_sigma_m", "rate_sigma_m_s", "bias_sigma_m", "glonass_bias_sigma_m", "bias_correlation_s", "clock_noise_m2_s", "drift_noise_m2_s3", "channels", "first_orbit", "first_orbit_sigma_m", "trusted_below_m", "carrier", "ionosphere", "antenna", "system_offset_sigma_m")
    RANGE_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    RATE_SIGMA_M_S_FIELD_NUMBER: _ClassVar[int]
    BIAS_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    GLONASS_BIAS_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    BIAS_CORRELATION_S_FIELD_NUMBER: _ClassVar[int]
    CLOCK_NOISE_M2_S_FIELD_NUMBER: _ClassVar[int]
    DRIFT_NOISE_M2_S3_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    FIRST_ORBIT_FIELD_NUMBER: _ClassVar[int]
    FIRST_ORBIT_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    TRUSTED_BELOW_M_FIELD_NUMBER: _ClassVar[int]
    CARRIER_FIELD_NUMBER: _ClassVar[int]
    IONOSPHERE_FIELD_NUMBER: _ClassVar[int]
    ANTENNA_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_OFFSET_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    range_sigma_m: float
    rate_sigma_m_s: float
    bias_sigma_m: float
    glonass_bias_sigma_m: float
    bias_correlation_s: float
    clock_noise_m2_s: float
    drift_noise_m2_s3: float
    channels: int
    first_orbit: _common_pb2.OrbitState
    first_orbit_sigma_m: float
    trusted_below_m: float
    carrier: CarrierSettings
    ionosphere: IonosphereSettings
    antenna: AntennaSettings
    system_offset_sigma_m: float
    def __init__(self, range_sigma_m: _Optional[float] = ..., rate_sigma_m_s: _Optional[float] = ..., bias_sigma_m: _Optional[float] = ..., glonass_bias_sigma_m: _Optional[float] = ..., bias_correlation_s: _Optional[float] = ..., clock_noise_m2_s: _Optional[float] = ..., drift_noise_m2_s3: _Optional[float] = ..., channels: _Optional[int] = ..., first_orbit: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., first_orbit_sigma_m: _Optional[float] = ..., trusted_below_m: _Optional[float] = ..., carrier: _Optional[_Union[CarrierSettings, _Mapping]] = ..., ionosphere: _Optional[_Union[IonosphereSettings, _Mapping]] = ..., antenna: _Optional[_Union[AntennaSettings, _Mapping]] = ..., system_offset_sigma_m: _Optional[float] = ...) -> None: ...

class CarrierSettings(_message.Message):
    __slots__ = ("phase_sigma_m", "ambiguity_walk_m2_s", "slip_gate_sigma", "wind_up_m")
    PHASE_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    AMBIGUITY_WALK_M2_S_FIELD_NUMBER: _ClassVar[int]
    SLIP_GATE_SIGMA_FIELD_NUMBER: _ClassVar[int]
    WIND_UP_M_FIELD_NUMBER: _ClassVar[int]
    phase_sigma_m: float
    ambiguity_walk_m2_s: float
    slip_gate_sigma: float
    wind_up_m: float
    def __init__(self, phase_sigma_m: _Optional[float] = ..., ambiguity_walk_m2_s: _Optional[float] = ..., slip_gate_sigma: _Optional[float] = ..., wind_up_m: _Optional[float] = ...) -> None: ...

class IonosphereSettings(_message.Message):
    __slots__ = ("vertical_sigma_m", "correlation_s", "slant_error_fraction", "slant_correlation_s")
    VERTICAL_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    CORRELATION_S_FIELD_NUMBER: _ClassVar[int]
    SLANT_ERROR_FRACTION_FIELD_NUMBER: _ClassVar[int]
    SLANT_CORRELATION_S_FIELD_NUMBER: _ClassVar[int]
    vertical_sigma_m: float
    correlation_s: float
    slant_error_fraction: float
    slant_correlation_s: float
    def __init__(self, vertical_sigma_m: _Optional[float] = ..., correlation_s: _Optional[float] = ..., slant_error_fraction: _Optional[float] = ..., slant_correlation_s: _Optional[float] = ...) -> None: ...

class AntennaSettings(_message.Message):
    __slots__ = ("offset_m", "sigma_m")
    OFFSET_M_FIELD_NUMBER: _ClassVar[int]
    SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    offset_m: _common_pb2.Rtn
    sigma_m: _common_pb2.Rtn
    def __init__(self, offset_m: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., sigma_m: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ...) -> None: ...

class GnssRanges(_message.Message):
    __slots__ = ("epoch_tai_ns", "frame", "ranges")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FRAME_FIELD_NUMBER: _ClassVar[int]
    RANGES_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    frame: _common_pb2.Frame
    ranges: _containers.RepeatedCompositeFieldContainer[GnssRange]
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., frame: _Optional[_Union[_common_pb2.Frame, str]] = ..., ranges: _Optional[_Iterable[_Union[GnssRange, _Mapping]]] = ...) -> None: ...

class GnssRange(_message.Message):
    __slots__ = ("satellite", "pseudorange_m", "range_rate_m_s", "position_m", "velocity_m_s", "carrier_phase_m", "lost_lock", "range_sigma_m", "clock")
    SATELLITE_FIELD_NUMBER: _ClassVar[int]
    PSEUDORANGE_M_FIELD_NUMBER: _ClassVar[int]
    RANGE_RATE_M_S_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    VELOCITY_M_S_FIELD_NUMBER: _ClassVar[int]
    CARRIER_PHASE_M_FIELD_NUMBER: _ClassVar[int]
    LOST_LOCK_FIELD_NUMBER: _ClassVar[int]
    RANGE_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    satellite: str
    pseudorange_m: float
    range_rate_m_s: float
    position_m: _common_pb2.Vector3
    velocity_m_s: _common_pb2.Vector3
    carrier_phase_m: float
    lost_lock: bool
    range_sigma_m: float
    clock: InterpolatedClock
    def __init__(self, satellite: _Optional[str] = ..., pseudorange_m: _Optional[float] = ..., range_rate_m_s: _Optional[float] = ..., position_m: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., velocity_m_s: _Optional[_Union[_common_pb2.Vector3, _Mapping]] = ..., carrier_phase_m: _Optional[float] = ..., lost_lock: _Optional[bool] = ..., range_sigma_m: _Optional[float] = ..., clock: _Optional[_Union[InterpolatedClock, _Mapping]] = ...) -> None: ...

class InterpolatedClock(_message.Message):
    __slots__ = ("since_s", "until_s", "noise_m2_s")
    SINCE_S_FIELD_NUMBER: _ClassVar[int]
    UNTIL_S_FIELD_NUMBER: _ClassVar[int]
    NOISE_M2_S_FIELD_NUMBER: _ClassVar[int]
    since_s: float
    until_s: float
    noise_m2_s: float
    def __init__(self, since_s: _Optional[float] = ..., until_s: _Optional[float] = ..., noise_m2_s: _Optional[float] = ...) -> None: ...

class ClockEstimate(_message.Message):
    __slots__ = ("bias_m", "drift_m_s", "glonass_offset_m")
    BIAS_M_FIELD_NUMBER: _ClassVar[int]
    DRIFT_M_S_FIELD_NUMBER: _ClassVar[int]
    GLONASS_OFFSET_M_FIELD_NUMBER: _ClassVar[int]
    bias_m: float
    drift_m_s: float
    glonass_offset_m: float
    def __init__(self, bias_m: _Optional[float] = ..., drift_m_s: _Optional[float] = ..., glonass_offset_m: _Optional[float] = ...) -> None: ...
