"""Simulating the papers' figures, measuring their claims, and writing it all to a folder."""

import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from functools import partial
from pathlib import Path

import matplotlib.figure
import pandas as pd

from aplysia_models import registry, style
from aplysia_models.engine.loader import prepare
from aplysia_models.errors import AplysiaError, unknown_name
from aplysia_models.experiments import report
from aplysia_models.experiments.findings import Drawn, Finding, Reproduction, claims_table
from aplysia_models.experiments.sources import paper_named
from aplysia_models.experiments.workers import job_count, local_workers
from aplysia_models.papers.paper import Paper, Tables
from aplysia_models.results import files

# Lists the files that we wrote, so that the next report replaces those and no others.
MANIFEST = ".report-files.json"
WIRING = "wiring"

Task = tuple[str, str]  # model, figure


def select(targets: Sequence[str]) -> list[Task]:
    """The figures that MODEL or MODEL.FIGURE names, in the report's order. `fig1` covers fig1a and fig1b."""
    wanted: set[Task] = set()
    for target in targets or registry.MODELS:
        model, dot, figure = target.partition(".")
        names = [each.name for each in paper_named(model).figures]
        chosen = [name for name in names if not dot or figure.lower() in (name, name.rstrip("abcdef"))]
        if not chosen:
            raise unknown_name(f"figure of {model}", figure, names)
        wanted |= {(model, name) for name in chosen}
    models = [model for model in registry.MODELS if any(model == task[0] for task in wanted)]
    return [(model, f.name) for model in models for f in paper_named(model).figures if (model, f.name) in wanted]


def reproduce(
    tasks: Sequence[Task], folder: Path, jobs: int | None = None, progress: Callable[[Task], None] = lambda task: None
) -> list[Reproduction]:
    """Writes index.html, claims.csv and MODEL/FIGURE files. They replace the whole of an earlier report there."""
    workers = min(job_count(jobs), len(tasks))
    ours = _written_before(folder)
    pictures = [f"{model}/{name}.png" for model, name in tasks]
    files.refuse_to_overwrite(folder, ["index.html", "claims.csv", MANIFEST, *pictures], ours)
    models = dict.fromkeys(model for model, _ in tasks)
    drawn: dict[Task, Drawn] = {}
    # Later figures tend to be slower and the diagrams are quick, so in this order the workers end together.
    for task, outcome in _drawn([*reversed(tasks), *((model, WIRING) for model in models)], workers):
        drawn[task] = outcome
        if task[1] != WIRING:
            progress(task)
    reproductions = [_assess(paper_named(model), tasks, drawn) for model in models]
    files.write_files(folder, _writers(reproductions), ours, (MANIFEST, _manifest_text))
    return reproductions


def findings_for(paper: Paper, tables: Mapping[str, Tables]) -> list[Finding]:
    """Measures the claims whose figures are all among these."""
    findings = []
    for claim in paper.claims:
        if all(name in tables for name in claim.figures):
            read = [tables[name] for name in claim.figures]
            alternative = None if claim.alternative is None else float(claim.alternative(*read))
            findings.append(Finding(claim, float(claim.measure(*read)), alternative))
    return findings


def _assess(paper: Paper, tasks: Sequence[Task], drawn: Mapping[Task, Drawn]) -> Reproduction:
    figures = {name: drawn[model, name] for model, name in tasks if model == paper.name}
    findings = findings_for(paper, {name: each.tables for name, each in figures.items()})
    return Reproduction(paper, drawn[paper.name, WIRING].png, figures, findings)


def _drawn(tasks: Sequence[Task], workers: int) -> Iterator[tuple[Task, Drawn]]:
    if workers == 1:
        prepare()
        yield from ((task, _draw(task)) for task in tasks)
        return
    with local_workers(workers) as executor:
        futures = {executor.submit(_draw, task): task for task in tasks}
        try:
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        except BrokenExecutor:
            raise AplysiaError("A worker process died, perhaps for lack of memory. Try --jobs 1.") from None


def _draw(task: Task) -> Drawn:
    paper, name = paper_named(task[0]), task[1]
    if name == WIRING:
        return Drawn({}, {}, _png(paper.build().plot()))
    figure = next(each for each in paper.figures if each.name == name)
    tables = dict(figure.compute())
    return Drawn(tables, {key: _csv(table) for key, table in tables.items()}, _png(figure.draw(tables)))


def _csv(table: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    files.write_csv(table, buffer)
    return buffer.getvalue()


def _png(drawing: matplotlib.figure.Figure) -> bytes:
    buffer = io.BytesIO()
    style.save_png(drawing, buffer)
    return buffer.getvalue()


def _writers(reproductions: Sequence[Reproduction]) -> dict[str, files.Writer]:
    writers: dict[str, files.Writer] = {
        "index.html": partial(Path.write_bytes, data=report.render(reproductions).encode()),
        "claims.csv": partial(files.write_csv, claims_table(reproductions)),
    }
    for each in reproductions:
        writers[f"{each.paper.name}/{WIRING}.png"] = partial(Path.write_bytes, data=each.wiring)
        for name, drawn in each.figures.items():
            writers[f"{each.paper.name}/{name}.png"] = partial(Path.write_bytes, data=drawn.png)
            for table_name, text in drawn.csvs.items():
                writers[f"{each.paper.name}/{name}_{table_name}.csv"] = partial(Path.write_bytes, data=text)
    return writers


def _manifest_text(digests: dict[str, str]) -> str:
    return json.dumps({"format": "aplysia-models report", "files": digests}, indent=1)


def _written_before(folder: Path) -> dict[str, str]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        return {**manifest["files"], MANIFEST: files.digest(folder / MANIFEST)}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
