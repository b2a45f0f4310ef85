"""The command `reproduce`."""

from pathlib import Path
from typing import Annotated

import typer

from aplysia_models.cli.app import app
from aplysia_models.cli.options import Jobs, Out


@app.command()
def reproduce(
    targets: Annotated[list[str] | None, typer.Argument(metavar="[MODEL[.FIGURE]]...", help="By default, all.")] = None,
    out: Out = Path("report"),
    jobs: Jobs = None,
) -> None:
    """Simulate the papers' figures, check their claims, and write a report."""
    from aplysia_models.experiments import report
    from aplysia_models.experiments import reproduce as reproduction
    from aplysia_models.experiments.progress import bars

    tasks = reproduction.select(targets or [])
    with bars() as progress:
        bar = progress.add_task("Figures", total=len(tasks))
        done = reproduction.reproduce(tasks, out, jobs, lambda task: progress.advance(bar))
    for each in done:
        what = "claims" if each.paper.published else "expectations of our own"
        print(f"{each.paper.name}: {each.count(holds=True)} of {len(each.findings)} {what} hold")
        for found in each.findings:
            if not found.holds:
                print(f"  fails: {found.claim.id} = {report.number(found.measured)} (paper: {found.claim.paper})")
    print(f"Report: {out / 'index.html'}")
