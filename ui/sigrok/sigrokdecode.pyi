"""What bridge.py uses of the module that libsigrokdecode builds into its Python."""

from typing import Any, Mapping, Sequence

OUTPUT_ANN: int
SRD_CONF_SAMPLERATE: int

_Condition = Mapping[int | str, int | str]


class Decoder:
    channels: Sequence[Mapping[str, str]]
    optional_channels: Sequence[Mapping[str, str]]
    options: Mapping[str, Any]
    samplenum: int

    def register(self, output_type: int) -> int: ...
    def put(self, start: int, end: int, output: int, data: list[Any]) -> None: ...
    def wait(self, conditions: _Condition | Sequence[_Condition]) -> tuple[int, ...]: ...
    def has_channel(self, index: int) -> bool: ...
