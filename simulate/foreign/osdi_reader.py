"""A program that prints the descriptors of an OSDI library as JSON. It imports nothing of ours."""

import ctypes
import json
import sys
from ctypes import POINTER, Structure, c_bool, c_char_p, c_uint32, c_void_p

__all__: list[str] = []

_SIZE_IN_0_3 = 240  # bytes of a descriptor; from version 0.4 a library states it
_KIND_SHIFT, _INSTANCE = 30, 1


class _Node(Structure):
    _fields_ = (
        ("name", c_char_p),
        ("units", c_char_p * 2),
        ("offsets", c_uint32 * 4),
        ("is_flow", c_bool),
    )


class _Parameter(Structure):
    _fields_ = (
        ("names", POINTER(c_char_p)),
        ("alias_count", c_uint32),
        ("texts", c_char_p * 2),
        ("flags", c_uint32),
        ("length", c_uint32),
    )


class _Descriptor(Structure):
    """Its beginning, which both versions share."""

    _fields_ = (
        ("name", c_char_p),
        ("node_count", c_uint32),
        ("terminal_count", c_uint32),
        ("nodes", POINTER(_Node)),
        ("jacobian_count", c_uint32),
        ("jacobian", c_void_p),
        ("collapsible_count", c_uint32),
        ("collapsible", c_void_p),
        ("collapsed_offset", c_uint32),
        ("noise_sources", c_void_p),
        ("noise_count", c_uint32),
        ("parameter_count", c_uint32),
        ("instance_parameter_count", c_uint32),
        ("output_count", c_uint32),
        ("parameters", POINTER(_Parameter)),
    )


def _described(path: str) -> list[object]:
    library, modules = ctypes.CDLL(path, mode=1), list[object]()  # symbols are bound lazily
    size = _SIZE_IN_0_3
    if hasattr(library, "OSDI_DESCRIPTOR_SIZE"):
        size = c_uint32.in_dll(library, "OSDI_DESCRIPTOR_SIZE").value
    first = ctypes.addressof(_Descriptor.in_dll(library, "OSDI_DESCRIPTORS"))
    for index in range(c_uint32.in_dll(library, "OSDI_NUM_DESCRIPTORS").value):
        each = _Descriptor.from_address(first + index * size)
        parameters = {
            name.decode().lower(): p.flags >> _KIND_SHIFT == _INSTANCE
            for p in each.parameters[: each.parameter_count]
            for name in p.names[: p.alias_count + 1]
            if not name.startswith(b"$")
        }
        terminals = [node.name.decode() for node in each.nodes[: each.terminal_count]]
        modules.append([each.name.decode(), terminals, parameters])
    return modules


if __name__ == "__main__":
    print(json.dumps(_described(sys.argv[1])))
