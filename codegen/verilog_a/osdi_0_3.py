"""Modules for ngspice 42 and 43, which load only version 0.3 of OSDI.

Later versions only add fields to the end of a module's descriptor, and no ngspice up to 46 reads
those. So a library of one module needs no more than the older label. VACASK then refuses it.
"""

import io

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import SymbolTableSection

from .openvaf import compile_module

__all__ = ["compile_for_osdi_0_3", "relabelled"]

# A later ngspice takes a library that has this symbol for version 0.4 or newer.
_SIZE_SYMBOL, _HIDDEN_SYMBOL = b"OSDI_DESCRIPTOR_SIZE\0", b"OSDI_DESCRIPTOR_size\0"


def compile_for_osdi_0_3(text: str, filename: str) -> bytes:
    """Without `$limit`: these versions take its states for charges when they choose a time step."""
    return relabelled(compile_module(f"`define NO_LIMIT\n{text}", filename))


def relabelled(library: bytes) -> bytes:
    """The library as version 0.3. One that holds several modules, or is damaged, stays as it is."""
    if _SIZE_SYMBOL not in library:
        return library
    try:
        elf = ELFFile(io.BytesIO(library))
        major, minor, count = (
            _place(elf, f"OSDI_{name}")
            for name in ("VERSION_MAJOR", "VERSION_MINOR", "NUM_DESCRIPTORS")
        )
    except ELFError:
        return library
    zero, one, three = (n.to_bytes(4, "little" if elf.little_endian else "big") for n in (0, 1, 3))
    if (library[major], library[count]) != (zero, one):
        return library
    changed = bytearray(library)
    changed[minor] = three
    return bytes(changed).replace(_SIZE_SYMBOL, _HIDDEN_SYMBOL)


def _place(elf: ELFFile, name: str) -> slice:
    """Where in the file the 32-bit number of this name is."""
    table = elf.get_section_by_name(".dynsym")
    symbols = table.get_symbol_by_name(name) if isinstance(table, SymbolTableSection) else None
    for offset in elf.address_offsets(symbols[0]["st_value"]) if symbols else ():
        return slice(offset, offset + 4)
    raise ELFError(f"it has no {name}")
