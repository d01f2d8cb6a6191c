from gncd.v1 import common_pb2 as _common_pb2
from gncd.v1 import pointing_pb2 as _pointing_pb2
from gncd.v1 import rules_pb2 as _rules_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StationSettings(_message.Message):
    __slots__ = ("stations", "first_orbit", "first_orbit_sigma_m", "trusted_below_m")
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    FIRST_ORBIT_FIELD_NUMBER: _ClassVar[int]
    FIRST_ORBIT_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    TRUSTED_BELOW_M_FIELD_NUMBER: _ClassVar[int]
    stations: _containers.RepeatedCompositeFieldContainer[GroundStation]
    first_orbit: _common_pb2.OrbitState
    first_orbit_sigma_m: float
    trusted_below_m: float
    def __init__(self, stations: _Optional[_Iterable[_Union[GroundStation, _Mapping]]] = ..., first_orbit: _Optional[_Union[_common_pb2.OrbitState, _Mapping]] = ..., first_orbit_sigma_m: _Optional[float] = ..., trusted_below_m: _Optional[float] = ...) -> None: ...

class GroundStation(_message.Message):
    __slots__ = ("name", "place", "range_sigma_m", "rate_sigma_m_s", "angle_sigma_rad", "range_bias_m", "range_bias_sigma_m", "rate_bias_sigma_m_s", "angle_bias_sigma_rad")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    RANGE_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    RATE_SIGMA_M_S_FIELD_NUMBER: _ClassVar[int]
    ANGLE_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    RANGE_BIAS_M_FIELD_NUMBER: _ClassVar[int]
    RANGE_BIAS_SIGMA_M_FIELD_NUMBER: _ClassVar[int]
    RATE_BIAS_SIGMA_M_S_FIELD_NUMBER: _ClassVar[int]
    ANGLE_BIAS_SIGMA_RAD_FIELD_NUMBER: _ClassVar[int]
    name: str
    place: _pointing_pb2.Geodetic
    range_sigma_m: float
    rate_sigma_m_s: float
    angle_sigma_rad: float
    range_bias_m: float
    range_bias_sigma_m: float
    rate_bias_sigma_m_s: float
    angle_bias_sigma_rad: float
    def __init__(self, name: _Optional[str] = ..., place: _Optional[_Union[_pointing_pb2.Geodetic, _Mapping]] = ..., range_sigma_m: _Optional[float] = ..., rate_sigma_m_s: _Optional[float] = ..., angle_sigma_rad: _Optional[float] = ..., range_bias_m: _Optional[float] = ..., range_bias_sigma_m: _Optional[float] = ..., rate_bias_sigma_m_s: _Optional[float] = ..., angle_bias_sigma_rad: _Optional[float] = ...) -> None: ...

class StationEpoch(_message.Message):
    __slots__ = ("epoch_tai_ns", "measurements")
    EPOCH_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    epoch_tai_ns: int
    measurements: _containers.RepeatedCompositeFieldContainer[StationMeasurement]
    def __init__(self, epoch_tai_ns: _Optional[int] = ..., measurements: _Optional[_Iterable[_Union[StationMeasurement, _Mapping]]] = ...) -> None: ...

class StationMeasurement(_message.Message):
    __slots__ = ("station", "range_m", "range_rate_m_s", "azimuth_rad", "elevation_rad", "right_ascension_rad", "declination_rad", "count_interval_s", "tagged_at_transmission")
    STATION_FIELD_NUMBER: _ClassVar[int]
    RANGE_M_FIELD_NUMBER: _ClassVar[int]
    RANGE_RATE_M_S_FIELD_NUMBER: _ClassVar[int]
    AZIMUTH_RAD_FIELD_NUMBER: _ClassVar[int]
    ELEVATION_RAD_FIELD_NUMBER: _ClassVar[int]
    RIGHT_ASCENSION_RAD_FIELD_NUMBER: _ClassVar[int]
    DECLINATION_RAD_FIELD_NUMBER: _ClassVar[int]
    COUNT_INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    TAGGED_AT_TRANSMISSION_FIELD_NUMBER: _ClassVar[int]
    station: str
    range_m: float
    range_rate_m_s: float
    azimuth_rad: float
    elevation_rad: float
    right_ascension_rad: float
    declination_rad: float
    count_interval_s: float
    tagged_at_transmission: bool
    def __init__(self, station: _Optional[str] = ..., range_m: _Optional[float] = ..., range_rate_m_s: _Optional[float] = ..., azimuth_rad: _Optional[float] = ..., elevation_rad: _Optional[float] = ..., right_ascension_rad: _Optional[float] = ..., declination_rad: _Optional[float] = ..., count_interval_s: _Optional[float] = ..., tagged_at_transmission: _Optional[bool] = ...) -> None: ...
