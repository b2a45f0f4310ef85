"""The manual's examples run, and its links lead somewhere."""

import re
import runpy

import numpy as np
import pytest
from support import ROOT, readme_counts

from aplysia_models import registry
from aplysia_models.experiments.sources import paper_named

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Their examples need files of the reader's own.
NOT_RUN = {"data", "snnap"}


def name_of(page):
    return page.stem


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_counts_every_paper_and_adds_them_up():
    """Each paper's own tests hold its row against the measured claims."""
    counts = readme_counts()
    total = counts.pop("All")
    assert list(counts) == [model for model in registry.MODELS if paper_named(model).published]
    assert np.array_equal(total, np.sum(list(counts.values()), axis=0))


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text("utf-8") and p.stem not in NOT_RUN], ids=name_of
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "examples.py"
    script.write_text("".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)), encoding="utf-8")
    assert any(
        getattr(value, "__name__", "").startswith("aplysia_models")
        for value in runpy.run_path(script, run_name="__main__").values()
    )
