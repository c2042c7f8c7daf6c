"""Passes sigrok's samples to segscope's C code, and its annotations back."""

import ctypes
import os
from ctypes import c_bool, c_char_p, c_double, c_int64, c_void_p
from typing import Any

import sigrokdecode as srd

# As in plugin.h: the result, then the arguments.
SIGNATURES: "dict[str, tuple[Any, ...]]" = {
    "seg_plugin_new": (c_void_p, c_char_p, c_char_p, c_double, c_bool, c_char_p, c_int64, c_bool),
    "seg_plugin_error": (c_char_p, c_void_p),
    "seg_plugin_free": (None, c_void_p),
    "seg_plugin_step": (c_char_p, c_void_p, c_int64, c_char_p),
    "seg_plugin_patience": (c_int64, c_void_p),
    "seg_plugin_finish": (c_char_p, c_void_p),
}


class OptionError(Exception):
    pass


def load(relative_path: str) -> ctypes.PyDLL:
    folder = os.path.dirname(os.path.abspath(__file__))
    # The calls are short, so they keep Python's lock rather than fight for it at every edge.
    library = ctypes.PyDLL(os.path.normpath(os.path.join(folder, relative_path)))
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class Bridge(srd.Decoder):
    """Each chip's pd.py adds the declarations that sigrok asks for, and these two."""

    chip: str
    library_path: str

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.samplerate = 0

    def metadata(self, key: int, value: int) -> None:
        if key == srd.SRD_CONF_SAMPLERATE:
            self.samplerate = value

    def start(self) -> None:
        self.out_ann = self.register(srd.OUTPUT_ANN)

    def put_notes(self, notes: bytes) -> None:
        for line in notes.splitlines():
            start, end, kind, *texts = line.decode().split("\t")
            self.put(int(start), int(end), self.out_ann, [int(kind), texts])

    def follow(self, library: ctypes.PyDLL, plugin: int, channels: int) -> None:
        edges: "list[dict[int | str, int | str]]" = [{n: "e"} for n in range(channels)]
        pins = self.wait({"skip": 0})
        while True:
            self.put_notes(library.seg_plugin_step(plugin, self.samplenum, bytes(pins)))
            patience = library.seg_plugin_patience(plugin)
            pins = self.wait([*edges, {"skip": patience}] if patience else edges)

    def decode(self) -> None:
        library = load(self.library_path)
        has_optional = bool(self.optional_channels) and self.has_channel(len(self.channels))
        plugin = library.seg_plugin_new(
            self.chip.encode(),
            os.fsencode(self.options["chip_file"]),
            self.samplerate,
            has_optional,
            os.fsencode(self.options["board"]),
            self.options.get("address", 0),
            self.options["from_power_on"] == "yes",
        )
        try:
            error = library.seg_plugin_error(plugin)
            if error:
                raise OptionError(error.decode(errors="replace"))
            try:
                self.follow(library, plugin, len(self.channels) + has_optional)
            finally:
                # libsigrokdecode 0.5 has no call for the end: wait() raises when the host is done.
                self.put_notes(library.seg_plugin_finish(plugin))
        finally:
            library.seg_plugin_free(plugin)
