import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import aplysia_models as am
from aplysia_models.papers.lockery1992 import read_targets

TABLE = read_targets()


def changed(pattern, cell, value):
    table = TABLE.astype(object)
    table.loc[pattern, cell] = value
    return table


def test_the_stand_in_is_read_as_written():
    assert TABLE.shape == (8, 8)
    assert TABLE.loc["PD_L"].tolist() == [7, 3, -1.5, -3, -1.5, -0.5, 2.5, 5]


@given(st.permutations(range(8)), st.permutations(range(8)), st.booleans())
def test_order_and_letter_case_do_not_matter(rows, columns, as_column):
    table = TABLE.iloc[list(rows), list(columns)].rename(columns=str.lower).assign(note="n = 5")
    table = table.rename(index=lambda pattern: " + ".join(reversed(pattern.lower().split("+"))))
    pd.testing.assert_frame_equal(read_targets(table.reset_index() if as_column else table), TABLE)


def test_any_set_of_patterns_is_read(tmp_path):
    table = TABLE.loc[["PD_L", "PV_L+PV_R", "PV_R"]].set_axis(["pv_r + PD_L", "PV_R+PV_L+PD_R+PD_L", "PV_R"])
    table.to_csv(tmp_path / "targets.csv")
    peaks = read_targets(tmp_path / "targets.csv")
    assert list(peaks.index) == ["PV_R", "PD_L+PV_R", "PD_L+PD_R+PV_L+PV_R"]
    assert peaks.loc["PD_L+PV_R"].tolist() == TABLE.loc["PD_L"].tolist()


@pytest.mark.parametrize(
    ("title", "options", "encoding"),
    [
        ("", {}, "utf-8"),
        ("Réponses (mV)\n\n", {"sep": ";", "decimal": ","}, "cp1252"),
        ("", {"sep": "\t"}, "utf-16"),
        ("", {"index_label": ""}, "utf-8-sig"),
        ("", {"index_label": "Stimulus"}, "utf-8"),
    ],
)
def test_files_are_read_as_people_save_them(tmp_path, title, options, encoding):
    path = tmp_path / "targets.csv"
    path.write_text(title + TABLE.to_csv(**options), encoding=encoding)
    pd.testing.assert_frame_equal(read_targets(str(path)), TABLE)


@pytest.mark.parametrize("as_file", [False, True])
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.iloc[:0], "no rows"),
        (TABLE.drop(columns=["DE_R", "VI_L"]), "no column for DE_R, VI_L"),
        (TABLE.iloc[[0, *range(8)]], "more than one row for PD_L"),
        (TABLE.iloc[:, [2, *range(8)]], "more than one column for VE_L"),
        (TABLE.rename(index={"PV_L": "PD_L+DE_R"}), r"No pattern matches 'PD_L\+DE_R'"),
        (TABLE.rename(index={"PV_L": "PV_L+PV_L"}), "No pattern matches"),
        (TABLE.iloc[:1].rename(index={"PD_L": "PD_L+PD_R+PV_L+PV_R"}), "not mirror-symmetric"),
        (changed("PV_L", "DI_R", np.nan), "no number at DI_R for PV_L"),
        (changed("PV_L", "DI_R", "big"), "DI_R"),
        (changed("PV_L", "DI_R", np.inf), "DI_R"),
        (changed("PD_L", "DE_L", 7.5), "DE_L for PD_L is 7.5 but DE_R for PD_R is 7\\."),
        (changed("PD_L+PD_R", "VI_R", 6), r"VI_L for PD_L\+PD_R is 7 but VI_R for PD_L\+PD_R is 6"),
        (TABLE / 1000, "mV"),
        (TABLE * 1000, "mV"),
        (TABLE.T, "DE_L"),
    ],
)
def test_a_faulty_table_is_refused_with_the_entries_named(tmp_path, table, message, as_file):
    table.to_csv(tmp_path / "targets.csv")
    with pytest.raises(am.AplysiaError, match=message):
        read_targets(tmp_path / "targets.csv" if as_file else table)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(am.AplysiaError, match=r"absent\.csv"):
        read_targets(tmp_path / "absent.csv")
