"""What a simulation shows: .ous files, which have no effect on the model."""

import re
from collections.abc import Iterator

from aplysia_models.errors import brief
from aplysia_models.snnap.folder import Folder
from aplysia_models.snnap.network import NetworkFile
from aplysia_models.snnap.text import FileError, Values

# Such as Ivd[Na.B4...] or At[MN.>----.SN.exc.]. The name of a synapse's variable holds the mark of a comment.
_VARIABLE = re.compile(r"\s*(\w+)\[(\S*)\]")
_OF_CHANNELS = {"Ivd": "i", "IVDxREG": "i", "Gvd": "g"}
_OF_SYNAPSES = {"Ics": "i", "Gcs": "g", "At": "a"}


def read_outputs(folder: Folder, reference: Values, network: NetworkFile) -> list[str]:
    """Our names for the currents, conductances and concentrations that the file asks for."""
    name = reference.word("the .ous file")
    try:
        path = folder.find(name, reference)
        lines = None if path is None else folder.lines(path)
    except FileError:
        lines = None
    if lines is None:
        reference.warn(f"cannot read {brief(name)}, which only chooses what is shown")
        return []
    known = network.circuit.variables()
    found = filter(None, map(_VARIABLE.match, lines))
    return [ours for each in found for ours in _candidates(each[1], each[2].split("."), network) if ours in known]


def _candidates(kind: str, parts: list[str], network: NetworkFile) -> Iterator[str]:
    def cells(position: int) -> list[str]:
        return network.names.ours.get(parts[position], []) if position < len(parts) else []

    for cell in cells(1):
        file = network.cells[cell]
        if kind in _OF_CHANNELS:
            yield from (f"{cell}.{name}.{_OF_CHANNELS[kind]}" for name in file.channels.ours.get(parts[0], ()))
        elif kind in ("Cion", "Csm"):
            pools = file.ions if kind == "Cion" else file.messengers
            yield from (f"{cell}.{name}.c" for name in pools.ours.get(parts[0], ()))
    for post, pre in zip(cells(0), cells(2), strict=False):
        if kind == "Ies":
            yield f"{pre}<->{post}.i"
        elif kind in _OF_SYNAPSES and (synapse := network.synapses.get((post, pre, "".join(parts[3:4])))):
            yield f"{synapse}.{_OF_SYNAPSES[kind]}"
