"""Half an hour of differential conditioning on the learning reflex, with its table."""

from timing import peak_megabytes, seconds, show

from aplysia_models import reflex
from aplysia_models.reflex.tables import conditioning_protocol

if __name__ == "__main__":
    protocol = conditioning_protocol()
    model_time, taken = reflex.duration_of(protocol) / 1000, seconds(lambda: reflex.run(protocol), 1)
    show(f"reflex, {model_time / 60:.1f} minutes, times real time", f"{model_time / taken:.0f}", "100 or more")
    show("  peak memory", f"{peak_megabytes():.0f} MB")
