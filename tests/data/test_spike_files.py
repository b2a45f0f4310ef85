import sys

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import passive

import aplysia_models as am
from aplysia_models import baxter2007, cli

CIRCUIT = baxter2007.build()
EXPECTED = [am.Spikes("SN1", [100.5, 1001]), am.Spikes("SN2", [250])]


def read(tmp_path, content, circuit=None, **options):
    path = tmp_path / "spikes.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return am.read_spikes(path, circuit, **options)


@pytest.mark.parametrize("circuit", [None, CIRCUIT], ids=["alone", "with a circuit"])
@pytest.mark.parametrize(
    "content",
    [
        "cell,time_ms\nSN1,1001\nSN2,250\nSN1,100.5\n",
        "Day 2\nCell,SN1\nRate (Hz),20000\n\nTime (s),Note,NEURON\n1.001,,SN1\n\n0.25,weak,SN2\n.1005,,SN1\n",
        "Cell;Spike time [s]\r\nSN1;1,001\r\nSN2;0,25\r\nSN1;0,1005\r\n".encode("utf-16"),
        "cell\tTime (µs)\nSN1\t1001000\nSN2\t250000\nSN1\t100500\n".encode("cp1252"),
        "cell,time\n,ms\nSN1,1001\nSN2,250\nSN1,100.5\n",
        "trial,cell,t,unit\n1,SN1,1001,ms\n1,SN2,250,ms\n1,SN1,100.5,ms\n",
        "SN1 (ms),SN2 (s)\n1001,0.25\n100.5,\n",
        ",SN1_ms,SN2_ms\n0,100.5,250\n1,1001,NaN\n",
        "SN1,SN2\n(s),(s)\n0.1005,0.25\n1.001\n",
        "Spike times (ms)\nSN1;SN2\n100,5;250\n1001;\n",
        "SN1 [ms],SN2 [ms],Notes\n100.5,250,first touch\n1001,,\n",
    ],
)
def test_layouts_and_units(tmp_path, content, circuit):
    assert read(tmp_path, content, circuit) == EXPECTED


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Touch, 3 May"], [], ["SN1 (s)", "SN2 (s)"], [1.001, 0.25], [0.1005]]:
        book.active.append(row)
    book.create_sheet("notes", 0).append(["Rig 2"])
    book.save(tmp_path / "spikes.xlsx")
    assert am.read_spikes(tmp_path / "spikes.xlsx") == EXPECTED


def test_a_circuit_settles_letter_case_and_refuses_strangers(tmp_path):
    assert read(tmp_path, "CELL,TIME_MS\nsn1,1001\nSn2,250\nSN1,100.5\n", CIRCUIT) == EXPECTED
    with pytest.raises(am.AplysiaError, match="line 3: No cell matches 'SN5'"):
        read(tmp_path, "cell,time_ms\nSN1,1\nSN5,2\n", CIRCUIT)
    with pytest.raises(am.AplysiaError, match=r"line 2: .* cannot fire"):
        read(tmp_path, "cell,time_ms\nA,1\n", am.Circuit([passive("A")]))


def test_the_unit_can_be_given_but_not_against_the_file(tmp_path):
    assert read(tmp_path, "SN1,SN2\n0.1005,0.25\n1.001,\n", unit="s") == EXPECTED
    with pytest.raises(am.AplysiaError, match="both in ms and in s"):
        read(tmp_path, "cell,time_ms\nSN1,1\n", unit="s")
    with pytest.raises(am.AplysiaError, match="No unit of time matches 'days'"):
        read(tmp_path, "SN1\n1\n", unit="days")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("cell,time\nSN1,1\n", "line 1: the unit of 'time' is not stated.*--spikes-unit"),
        ("SN1,SN2\n1,2\n", r"the unit of 'SN1' is not stated. Head the column 'SN1 \(ms\)'"),
        ("cell,Time (samples)\nSN1,1\n", "'samples' is not a unit of time"),
        ("cell,time_s,time_ms\nSN1,1,1000\n", "could each hold the times"),
        ("time_ms,SN1,SN2\n1,0,1\n2,1,0\n", "a column of times, but none headed cell"),
        ("trial,cell,time_ms\n1,SN1,1\n2,SN1,3\n", "2 trials"),
        ("SN1,100\nSN1,200\n", "line 1: the unit of time is not stated"),
        ("cell,time_ms\n", "no spike times"),
        ("cell,time_ms\nSN1,1\n,2\n", "line 3: the cell's name is missing"),
        ("cell,time_ms\nSN1,1\nSN1,\n", "line 3: the number under 'time_ms' is missing"),
        ("cell,time_ms\nSN1,-1\n", "line 2: the time -1 is negative"),
        ("cell,time_ms\nSN1,1e12\n", "less than or equal to"),
        ("cell,time_ms\nSN1,5\nSN2,5\nSN1,5.0\n", "line 4: SN1 fires at 5 ms here and in line 2"),
        ("cell,time_ms\nSN1,1\nSN1,2\nTotal,3\n", "line 4: 'Total' looks like a summary"),
        ("cell,time_ms\nSN1,100,5\n", "line 2: .* put semicolons"),
        ("SN1 (ms),SN2 (ms)\n1,2\n3,0\n", "line 3: the column of SN2 ends in 0"),
        ("SN1 (ms),SN2 (ms)\nabout 1,2\n", "line 2: 'about 1' under"),
        ("SN1 (ms),SN1 (s)\n1,2\n", "two columns are headed 'SN1'"),
        (",SN2 (ms)\n15,2\n", "column 1 has no heading"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, content, message):
    with pytest.raises(am.AplysiaError, match=message):
        read(tmp_path, content)


@given(st.lists(st.floats(0, 1e9), min_size=1, max_size=20, unique=True), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_times_come_back_exactly(tmp_path_factory, times, encoding):
    content = "cell;time_ms\n" + "".join(f"SN1;{time!r}\n".replace(".", ",") for time in times)
    assert read(tmp_path_factory.getbasetemp(), content.encode(encoding)) == [am.Spikes("SN1", times)]


def command(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["aplysia-models", *arguments])
    monkeypatch.setattr(cli.warnings, "formatwarning", cli.warnings.formatwarning)
    with pytest.raises(SystemExit) as end:
        cli.main()
    return end.value.code


def test_run_takes_a_spike_file_in_place_of_the_standard_stimulus(tmp_path, monkeypatch):
    (tmp_path / "touch.csv").write_text("sn1;sn2\n0,1005;0,25\n1,001;\n")
    options = ["--spikes", "touch.csv", "--spikes-unit", "s", "--duration", "1100", "--record", "MN.v"]
    monkeypatch.chdir(tmp_path)
    assert command(monkeypatch, "run", "baxter2007", *options, "--set", "depression=false") == 0
    result = am.load_result("run")
    assert (list(result.run.stimuli), result.circuit) == (EXPECTED, baxter2007.build(depression=False))
    assert result.spike_times("SN1") == pytest.approx([100.5, 1001], abs=2)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--spikes-names 1=SN1,2=SN2,*= --spikes-trial 2", [am.Spikes("SN1", [7.5]), am.Spikes("SN2", [9])]),
        ("--spikes-names 3=SN4 --spikes-cell SN4 --spikes-trial 2", [am.Spikes("SN4", [11])]),
    ],
)
def test_the_command_line_describes_a_file(tmp_path, monkeypatch, options, expected):
    (tmp_path / "ids.txt").write_text("5.5 1 1 x\n7.5 1 2 x\n9 2 2 y\n11 3 2 y\n")
    monkeypatch.chdir(tmp_path)
    common = "run baxter2007 --duration 20 --spikes ids.txt --spikes-unit ms --spikes-columns time,cell,trial,-"
    assert command(monkeypatch, *common.split(), *options.split()) == 0
    assert list(am.load_result("run").run.stimuli) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [("--spikes-trial 2", "needs --spikes FILE"), ("--spikes a.csv --spikes-names 1=SN1,1=SN2", "each id once")],
)
def test_a_mistaken_description_is_refused(monkeypatch, capsys, options, message):
    assert command(monkeypatch, "run", "baxter2007", *options.split()) == 2
    assert message in capsys.readouterr().err
