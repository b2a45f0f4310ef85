"""An hour of Boyle's synapse, with building, the voltage trace and the table of outcomes."""

import math

from timing import peak_megabytes, seconds, show

from aplysia_models import boyle2005

# 110 taps of 4 g/mm², and three shocks.
HOUR = (
    boyle2005.Protocol()
    .pretest()
    .tap_only(100, interval=25_000)
    .paired(3, strength=0.5, interval=60_000)
    .posttest(6, interval=130_000)
)

if __name__ == "__main__":
    taken = seconds(lambda: boyle2005.run(HOUR))
    show(f"boyle2005, {HOUR.duration / 60_000:.0f} min, {len(HOUR.trials)} trials", f"{taken:.2f} s")
    show("  against real time", f"{HOUR.duration / 1000 / taken:,.0f} times", "2,000 or more")
    show("  peak memory", f"{peak_megabytes():.0f} MB", "under 200")

    # Habituation leaves the shape alone, so the last PSP of an hour of it has a closed form.
    last = boyle2005.run(boyle2005.Protocol(boyle2005.Tetanus(1)).tap_only(121)).iloc[-1]
    tau, membrane = 6, 78
    peak = math.log(membrane / tau) * tau * membrane / (membrane - tau)
    width = membrane * math.exp(peak / membrane)  # area over amplitude
    errors = (last["time_to_peak_ms"] / peak - 1, last["area_mv_ms"] / last["amplitude_mv"] / width - 1)
    for what, error in zip(("time to peak", "area over amplitude"), errors, strict=True):
        show(f"  error in a PSP's {what}, after an hour", f"{abs(error):.2%}", "under 1%")
