"""Channels from users' own NMODL files."""

import functools
from typing import Any

from aplysia_models.circuit.cells.mod_channel import ModChannel
from aplysia_models.circuit.cells.neurons import Neuron
from aplysia_models.circuit.cells.nmodl import Nmodl
from aplysia_models.engine.dials import Settings
from aplysia_models.engine.dispatch import build_channel
from aplysia_models.engine.loader import users_mechanism
from aplysia_models.engine.network import Network
from aplysia_models.errors import AplysiaError


@build_channel.register
def build_mod_channel(channel: ModChannel, cell: str, network: Network) -> None:
    name, segment = f"{cell}.{channel.name}", network.sections[cell](0.5)
    mechanism, code = _loaded(channel)
    if not code.listed("SUFFIX"):
        process = network.add(mechanism, cell, name)
    elif segment.sec.has_membrane(mechanism):
        raise AplysiaError(f"{name}: a cell can hold the density mechanism of {channel.path.location} only once.")
    else:
        process = network.insert(mechanism, cell, name)
    for stream in code.listed("RANDOM"):
        network.seed_stream(process, f"{name}.{stream}", stream)
    _set_temperature(channel, name, network)
    own = [key for key in channel.values() if key not in code.ions and key != "celsius"]
    for key in own:
        setattr(process, key, channel.values()[key])
    network.dials.bind(name, channel, process, functools.partial(_chosen, code.read_during_a_run().intersection(own)))
    of_ions = _settable_ion_values(channel, code, network.circuit.cells[cell], network)
    network.dials.bind(name, channel, segment, functools.partial(_chosen, of_ions))
    for variable in channel.variables():
        holder = segment if variable in code.ions and variable != f"i{code.ions[variable]}" else process
        network.show(f"{name}.{variable}", getattr(holder, f"_ref_{variable}"), cell)


def _loaded(channel: ModChannel) -> tuple[str, Nmodl]:
    return users_mechanism(channel.path.location, channel.path.digest)


def _chosen(keys: set[str], channel: ModChannel) -> Settings:
    return {key: value for key, value in channel.values().items() if key in keys}


def _set_temperature(channel: ModChannel, name: str, network: Network) -> None:
    if (celsius := channel.values().get("celsius")) is not None:
        other, shared = network.shared.setdefault("celsius", (name, celsius))
        if shared != celsius:
            raise AplysiaError(f"NEURON has one temperature, but {name}.celsius and {other}.celsius differ.")
        network.on_close.append(functools.partial(setattr, network.h, "celsius", network.h.celsius))
        network.h.celsius = celsius


def _settable_ion_values(channel: ModChannel, code: Nmodl, cell: Any, network: Network) -> set[str]:
    """Those of the channel's ek, cai and so on that no mechanism computes. The channels of one cell share them."""
    codes = [_loaded(each)[1] for each in _mod_channels(cell)]
    computed = {key for each in codes for key in each.listed("WRITE")}
    for ion in set(code.ions.values()):
        if computed.isdisjoint((f"{ion}i", f"{ion}o", f"e{ion}")):
            # Or else reading a concentration would make NEURON replace the reversal potential with Nernst's.
            network.h.ion_style(f"{ion}_ion", 1, 1, 0, 0, 0, sec=network.sections[cell.name])
        else:
            computed |= {f"{ion}i", f"{ion}o", f"e{ion}"}
    keys = code.ions.keys() & channel.values().keys()
    for key in keys:
        if key in computed and channel.values()[key] != code.parameters()[key][0]:
            raise AplysiaError(f"{cell.name}.{channel.name}.{key} cannot be set: the cell's mod files compute it.")
        for version in network.dials.versions(cell.name, cell):
            if len({each.values()[key] for each in _mod_channels(version) if key in each.values()}) > 1:
                raise AplysiaError(f"The channels of {cell.name} share one {key}. Give them all the same value.")
    return keys - computed


def _mod_channels(cell: Neuron) -> list[ModChannel]:
    return [channel for channel in cell.channels if isinstance(channel, ModChannel)]
