"""Three weeks of memory, and half an hour of differential conditioning, each with its whole table."""

from timing import once, peak_megabytes, show

from aplysia_models import reflex
from aplysia_models.reflex.tables import conditioning_protocol

if __name__ == "__main__":
    reflex.run(reflex.Protocol().pretest(tap=reflex.Tap(1)))  # starts NEURON, and may compile
    # Each is timed once, since a second run would reuse the responses of the first.
    weeks = reflex.Protocol().pretest().shock_only(4, interval=30_000).repeated(4, interval=30 * reflex.MINUTE)
    weeks = weeks.repeated(4, interval=reflex.DAY).posttest(3, interval=7 * reflex.DAY)
    taken = once(lambda: reflex.run(weeks, reflex.build(rule="mechanistic")))
    show("reflex, four days of shocks and three weeks of tests", f"{taken:.1f} s", "under 10 s")
    blocks = reflex.Protocol().tap_only(10).repeated(4, interval=reflex.DAY).tap_only(10, after=21 * reflex.DAY)
    taken = once(lambda: reflex.run(blocks, reflex.build(rule="mechanistic")))
    show("reflex, 50 touches over 24 days", f"{taken:.1f} s", "under 10 s")
    show("  peak memory", f"{peak_megabytes():.0f} MB", "under 300 MB")
    protocol = conditioning_protocol()
    model_time, taken = reflex.duration_of(protocol) / 1000, once(lambda: reflex.run(protocol))
    show(f"reflex, {model_time / 60:.1f} minutes, times real time", f"{model_time / taken:.0f}", "100 or more")
