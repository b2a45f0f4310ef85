"""Binary recordings, read by their formats' own libraries. Errors leave the naming of the file to the caller."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from aplysia_models.data.recordings.signals import Signal, Signals
from aplysia_models.data.recordings.tables import table_signals
from aplysia_models.data.recordings.traces import Array, Samples
from aplysia_models.errors import AplysiaError, AplysiaWarning, brief
from aplysia_models.extras import needed

_EXTRA = "recordings"
_FROM_EPOCHS, _FROM_A_FILE = 1, 2  # where an ABF's command comes from
_EPISODIC = 5


def is_abf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"ABF ", b"ABF2")


def abf_signals(path: Path, stimulus: Path | None) -> list[Signals]:
    """pyabf's public sweepC serves only the output that has a recorded channel's number, takes ABF 1's first epoch
    for its holding level, and ignores a stimulus file's scale and sweeps. So the commands come from its headers."""
    abf = needed("pyabf", _EXTRA).ABF(_as_abf(path))
    step = 1000 * abf.dataSecPerPoint
    if abf.abfVersion["major"] == 1:
        outputs, names, units = abf._headerV1, abf.dacNames, abf.dacUnits
        abf.holdingCommand = _holding_levels(path)
        lengths = [abf.sweepPointCount] * abf.sweepCount
    else:
        outputs, strings = abf._dacSection, abf._stringsSection._indexedStrings
        names, units = (
            [strings[i] for i in each] for each in (outputs.lDACChannelNameIndex, outputs.lDACChannelUnitsIndex)
        )
        lengths = [length // abf.channelCount for length in abf._synchArraySection.lLength]
        lengths = lengths if len(set(lengths)) > 1 else [abf.sweepPointCount] * abf.sweepCount
    ends = np.cumsum([0, *lengths])

    def recorded(channel: int, sweep: int) -> tuple[float, Samples]:
        return step, abf.data[channel, ends[sweep] : ends[sweep + 1]]

    @functools.cache
    def epochs(output: int) -> Any:
        if any(abf.userListEnable):
            message = f"{path} has a user list, which may change its steps and is not read. Check them, or give steps=."
            warnings.warn(message, AplysiaWarning, stacklevel=2)
        return needed("pyabf.waveform", _EXTRA).EpochTable(abf, output).epochWaveformsBySweep

    @functools.cache
    def played(output: int) -> list[Samples]:
        stored = (
            outputs.sDACFilePath[output] if abf.abfVersion["major"] == 1 else strings[outputs.lDACFilePathIndex[output]]
        )
        waves = _stimulus_sweeps(stimulus or path.with_name(PureWindowsPath(stored.strip(" \0")).name or "?"))
        chosen = outputs.lDACFileEpisodeNum[output]  # counted from 1; 0 is each in turn
        scale, offset = outputs.fDACFileScale[output], outputs.fDACFileOffset[output]
        return [wave * scale + offset for wave in (waves[chosen - 1 : chosen] if chosen > 0 else waves) or waves]

    def command(output: int, sweep: int) -> tuple[float, Samples]:
        if outputs.nWaveformSource[output] == _FROM_EPOCHS:
            return step, epochs(output)[sweep].getWaveform()[: lengths[sweep]]
        wave = played(output)[sweep % len(played(output))][: lengths[sweep]]
        return step, np.pad(wave, (0, lengths[sweep] - len(wave)), constant_values=abf.holdingCommand[output])

    sources = zip(outputs.nWaveformEnable, outputs.nWaveformSource, strict=True)
    active = [i for i, (on, source) in enumerate(sources) if on and source in (_FROM_EPOCHS, _FROM_A_FILE)]
    active = active if abf.nOperationMode == _EPISODIC else []
    return [
        [
            *(Signal(abf.adcNames[i], abf.adcUnits[i], partial(recorded, i, sweep)) for i in range(abf.channelCount)),
            *(Signal(names[i], units[i], partial(command, i, sweep), is_command=True) for i in active),
        ]
        for sweep in range(len(lengths))
    ]


def _as_abf(path: Path) -> str:
    if path.suffix.lower() == ".atf":
        raise AplysiaError("it is a binary ABF file with the name of a text one. Rename it to end in .abf.")
    return str(path)


def _holding_levels(path: Path) -> list[float]:
    """Neither pyabf nor Neo reads ABF 1's fDACHoldingLevel, so pyabf is asked for that one field."""
    with path.open("rb") as file:
        levels: list[float] = needed("pyabf.abfReader", _EXTRA).AbfReader(file).readStruct("4f", 1394)
    return levels


def _stimulus_sweeps(path: Path) -> list[Samples]:
    if not path.is_file():
        raise AplysiaError(
            f"its current was played from the stimulus file {path.name!r}, which is not in {path.parent}. Put that "
            "file there, or give its path with stimulus= (--stimulus)."
        )
    sweeps = abf_signals(path, None) if is_abf(path) else table_signals(path, {}, {})
    return [signals[0].load()[1] for signals in sweeps]


@contextlib.contextmanager
def nwb_signals(path: Path) -> Iterator[list[Signals]]:
    """A channel is an electrode. Sweeps in voltage clamp are left out, unless there are no others."""
    pynwb = needed("pynwb", _EXTRA)
    with pynwb.NWBHDF5IO(path, "r") as file:
        nwb = file.read()
        pairs = list(_nwb_pairs(nwb, pynwb.icephys))
        pairs = [pair for pair in pairs if isinstance(pair[0][0], pynwb.icephys.CurrentClampSeries)] or pairs
        if not pairs:
            raise AplysiaError("it has no intracellular recording (CurrentClampSeries).")
        sweeps: list[Signals] = []
        for (response, span), (stimulus, stimulus_span) in pairs:
            name = response.electrode.name
            signals = [Signal(name, response.unit, partial(_nwb_samples, response, span, 0))]
            if stimulus is not None:
                load = partial(_nwb_samples, stimulus, stimulus_span, getattr(response, "bias_current", None) or 0)
                signals.append(Signal(f"{name} stimulus", stimulus.unit, load, is_command=True))
            elif isinstance(response, pynwb.icephys.IZeroClampSeries):
                signals.append(Signal(f"{name} stimulus", "A", lambda: (1.0, np.zeros(2)), is_command=True))
            sweeps.append(signals)
        yield sweeps


def _nwb_pairs(nwb: Any, icephys: Any) -> Iterator[list[tuple[Any, slice]]]:
    """Each response and its stimulus, with the samples of each: by the file's own table, or else by electrode and by
    sweep number or starting time."""
    if (table := nwb.intracellular_recordings) is not None and len(table):
        columns = table.category_tables["responses"]["response"], table.category_tables["stimuli"]["stimulus"]
        for row in range(len(table)):
            pair = [column[row] for column in columns]
            if pair[0].timeseries is not None:
                yield [
                    (each.timeseries, slice(each.idx_start, (each.idx_start or 0) + (each.count or 0))) for each in pair
                ]
        return

    def key(series: Any) -> tuple[float, str]:
        start = series.starting_time if series.timestamps is None else series.timestamps[0]
        return float(start if series.sweep_number is None else series.sweep_number), series.electrode.name

    stimuli = {key(each): each for each in nwb.stimulus.values() if isinstance(each, icephys.PatchClampSeries)}
    for response in sorted((s for s in nwb.acquisition.values() if isinstance(s, icephys.PatchClampSeries)), key=key):
        yield [(response, slice(None)), (stimuli.get(key(response)), slice(None))]


def _nwb_samples(series: Any, span: slice, bias: float) -> tuple[float | Array, Samples]:
    values = np.asarray(series.data[span], dtype=float) * series.conversion + series.offset + np.nan_to_num(bias)
    return 1000 / series.rate if series.timestamps is None else 1000 * series.timestamps[span], values


def neo_reads(path: Path) -> bool:
    """By its name's ending. Text is ours to read."""
    text = ("", ".atf", ".asc", ".csv", ".tsv", ".txt", ".xls", ".xlsx")
    if path.suffix.lower() in text:
        return False
    with path.open("rb") as file:
        start = file.read(4096)
    return b"\0" in start and not start.startswith((b"\xff\xfe", b"\xfe\xff", b"PK\x03\x04"))


def neo_file(path: Path) -> Any:
    """Every block in the file."""
    io = needed("neo.io", _EXTRA)
    # Unpickling would run whatever the file says.
    readers = [each for each in io.io_by_extension.get(path.suffix[1:].lower(), []) if each is not io.PickleIO]
    if not readers:
        raise AplysiaError("it is not ABF, NWB, text or a workbook, and Neo has no reader that we use for its ending.")
    problems = []
    for reader in readers:
        try:
            return reader(str(path), **({"mode": "ro"} if reader is io.NixIO else {})).read()
        except Exception as error:  # each reader raises what it likes
            problems.append(f"{reader.__name__}: {error}")
    raise AplysiaError(f"Neo cannot read it ({'; '.join(problems)}).")


def neo_signals(given: Any) -> list[Signals]:
    """A segment is a sweep. So is a list of signals."""
    items = list(given) if isinstance(given, list | tuple) or type(given).__name__ == "ObjectList" else [given]
    if items and all(hasattr(item, "times") and getattr(item, "ndim", 0) == 2 for item in items):
        return [[signal for index, item in enumerate(items) for signal in _neo_channels(item, index)]]
    sweeps: list[Signals] = []
    for item in items:
        if not hasattr(item, "segments") and not hasattr(item, "analogsignals"):
            raise AplysiaError(f"a recording is a path, or Neo's Block, Segment or AnalogSignals, not {brief(item)}.")
        for segment in getattr(item, "segments", [item]):
            signals = [*segment.analogsignals, *segment.irregularlysampledsignals]
            sweeps += neo_signals(signals) if signals else []
    return sweeps


def _neo_channels(signal: Any, index: int) -> Iterator[Signal]:
    def load(column: int) -> tuple[float | Array, Samples]:
        loaded = signal.load() if hasattr(signal, "load") else signal
        even = hasattr(loaded, "sampling_period")
        try:
            times = (loaded.sampling_period if even else loaded.times).rescale("ms").magnitude
        except ValueError:
            raise AplysiaError(f"the signal {name!r} does not state its unit of time.") from None
        return float(times) if even else times, np.asarray(loaded.magnitude[:, column])

    name, count = str(signal.name or f"signal {index}"), signal.shape[1]
    own = signal.array_annotations.get("channel_names", [name] if count == 1 else [f"{name} {i}" for i in range(count)])
    for column, each in enumerate(own):
        yield Signal(str(each), signal.units.dimensionality.string, partial(load, column))
