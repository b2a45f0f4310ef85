"""Random trains, saved in random ways: each comes back exactly, or the reader says that it is in doubt."""

import itertools
import os
import random
import warnings

import aplysia_models as am
from aplysia_models import baxter2007

CIRCUIT = baxter2007.build()
SEEDS = range(int(os.environ.get("APLYSIA_MODELS_RANDOM_FILES", "150")))


def random_file(seed):
    """Its text, the arguments that a user would give at first, and its trains."""
    pick = random.Random(seed).choice
    sample, digits = random.Random(seed).sample, pick([0, 1, 2, 3])
    trains = {
        f"SN{n}": sorted(tick / 10**digits for tick in sample(range(1, 5000 * 10**digits), pick([1, 2, 3, 9, 40])))
        for n in range(1, pick([1, 2, 4]) + 1)
    }
    delimiter = pick([",", ", ", ";", "\t", " ", "   "])
    mark = "." if "," in delimiter else pick("...,")
    style = pick([f".{digits}f", ".6f", ".8e"])
    texts = {cell: [format(time, style).replace(".", mark) for time in times] for cell, times in trains.items()}
    options, layout = {"unit": "ms"}, pick(["spikes", "ids", "columns", "rows", "bare rows", "list", "blocks"])
    if layout in ("ids", "bare rows"):
        options["names"] = {cell[2:]: cell for cell in trains}
    if layout in ("spikes", "ids"):
        rows = [[cell[2:] if layout == "ids" else cell, text] for cell in texts for text in texts[cell]]
        rows.sort(key=pick([lambda row: 0, lambda row: float(row[1].replace(",", "."))]))
        header = pick([[], [[pick(["cell", "gid", "sender", "Neuron_ID"]), pick(["time", "spkt", "Time (ms)"])]]])
        rows = [row[::step] for step in [pick([1, -1])] for row in header + rows]
        if header and pick([True, False]):
            rows[0][0] = "# " + rows[0][0]
    elif layout == "columns":
        rows = [list(texts), *itertools.zip_longest(*texts.values(), fillvalue=pick(["", "NaN"]))]
    elif layout == "list":
        rows, trains = [[text] for text in texts["SN1"]], {"SN1": trains["SN1"]}
        options["cell"] = "SN1"
    elif layout == "blocks":
        rows = [[text] for cell in texts for text in ["", cell, *texts[cell]]]
    else:
        rows = [[cell, *times] if layout == "rows" else times for cell, times in texts.items()]
    title = pick(["", "", "# rig 2, 3 May\n", "Touch of the tail\n\n", "# spikes\n# dt = 0.1\n"])
    return (
        (title + "".join(delimiter.join(row) + "\n" for row in rows)).replace("\n", pick(["\n", "\r\n"])),
        options,
        trains,
    )


def outcome(path, text, circuit, options):
    """None where the reader refuses or warns."""
    path.write_bytes(text.encode())
    with warnings.catch_warnings(action="error", category=am.AplysiaWarning):
        try:
            return {each.cell: list(each.times) for each in am.read_spikes(path, circuit, **options)}
        except (am.AplysiaError, am.AplysiaWarning):
            return None


def test_no_file_is_misread_and_most_need_no_help(tmp_path):
    read = 0
    for seed in SEEDS:
        text, options, trains = random_file(seed)
        found = outcome(tmp_path / "spikes.txt", text, [None, CIRCUIT][seed % 2], options)
        assert found in (None, trains), text
        read += found is not None
    assert read > 0.75 * len(SEEDS)


def damaged(seed):
    text, options, _ = random_file(seed)
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(min(len(text), 120) + 1)
        text = (
            text[:at]
            + chance.choice([*'\n\t ,;"#[(-.e0µ', "", "NaN", "trial", "1e999"])
            + text[at + chance.randrange(9) :]
        )
    extra = [{}, {}, {"trial": 1}, {"cell": "SN1"}, {"decimal": ","}]
    extra += [{"columns": each} for each in ("time,...", "cell,time,...", "trial,cell,time", "-,time", "cell,...")]
    return text, options | chance.choice(extra)


def test_a_damaged_file_is_read_or_refused_by_name(tmp_path):
    outcomes = [outcome(tmp_path / "spikes.txt", text, None, options) for text, options in map(damaged, SEEDS)]
    assert None in outcomes
    assert any(outcomes)
