from gncd.v1 import common_pb2 as _common_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BurnPlan(_message.Message):
    __slots__ = ("burns", "delta_v_m_s", "propellant_kg", "arrival_tai_ns", "quality")
    BURNS_FIELD_NUMBER: _ClassVar[int]
    DELTA_V_M_S_FIELD_NUMBER: _ClassVar[int]
    PROPELLANT_KG_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    burns: _containers.RepeatedCompositeFieldContainer[Burn]
    delta_v_m_s: float
    propellant_kg: float
    arrival_tai_ns: int
    quality: _common_pb2.CommandQuality
    def __init__(self, burns: _Optional[_Iterable[_Union[Burn, _Mapping]]] = ..., delta_v_m_s: _Optional[float] = ..., propellant_kg: _Optional[float] = ..., arrival_tai_ns: _Optional[int] = ..., quality: _Optional[_Union[_common_pb2.CommandQuality, _Mapping]] = ...) -> None: ...

class Burn(_message.Message):
    __slots__ = ("start_tai_ns", "end_tai_ns", "force_rtn_n", "delta_v_rtn_m_s", "propellant_kg")
    START_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    END_TAI_NS_FIELD_NUMBER: _ClassVar[int]
    FORCE_RTN_N_FIELD_NUMBER: _ClassVar[int]
    DELTA_V_RTN_M_S_FIELD_NUMBER: _ClassVar[int]
    PROPELLANT_KG_FIELD_NUMBER: _ClassVar[int]
    start_tai_ns: int
    end_tai_ns: int
    force_rtn_n: _common_pb2.Rtn
    delta_v_rtn_m_s: _common_pb2.Rtn
    propellant_kg: float
    def __init__(self, start_tai_ns: _Optional[int] = ..., end_tai_ns: _Optional[int] = ..., force_rtn_n: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., delta_v_rtn_m_s: _Optional[_Union[_common_pb2.Rtn, _Mapping]] = ..., propellant_kg: _Optional[float] = ...) -> None: ...
