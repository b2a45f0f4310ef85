COMMENT
Transmitter release from two pools of vesicles (Gingrich & Byrne 1985, as in ModelDB 152200). Between spikes:

    dchannels/dt                 = (1 - channels) / tau_recovery
    calcium_volume dcalcium/dt   = -uptake / (1 + (uptake_half / calcium)^2) - diffusion calcium
    tau_slow dmobilization/dt    = slow_max / (1 + (slow_half / calcium)^slow_power) - mobilization
    flow = feeding / 100 (fast_max / (1 + fast_constant / calcium^fast_power) + mobilization)
           + exchange (feeding - releasable)
    feeding_volume dfeeding/dt   = refill (100 - feeding) - flow
    dreleasable/dt               = flow

For spike_width after an event, the calcium current is calcium_current (1 - exp(-x / tau_activation)) channels, the
channels inactivate with tau_inactivation, and the releasable pool empties at release_rate times the current. Nothing
else changes much in so short a time, so these are integrated in closed form and applied at the event. A synapse then
knows the release as the spike arrives.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaVesicles
    RANGE spike_width, calcium_current, tau_activation, tau_inactivation, tau_recovery
    RANGE calcium_volume, uptake, uptake_half, diffusion
    RANGE slow_max, slow_half, slow_power, tau_slow, fast_max, fast_constant, fast_power
    RANGE exchange, feeding_volume, refill, release_rate, rested_release
    RANGE release, scale
    POINTER upstream
}

CONSTANT {
    full = 100
    : With a fixed step, cnexp divides by each equation's rate, which must not be 0.
    least = 1e-30 (/ms)
}

PARAMETER {
    spike_width = 1 (ms)
    calcium_current = 0 (/ms)
    tau_activation = 1 (ms)
    tau_inactivation = 1 (ms)
    tau_recovery = 1 (ms)
    calcium_volume = 1
    uptake = 0 (/ms)
    uptake_half = 1
    diffusion = 0 (/ms)
    slow_max = 0 (/ms)
    slow_half = 1
    slow_power = 1
    tau_slow = 1 (ms)
    fast_max = 0 (/ms)
    fast_constant = 1
    fast_power = 1
    exchange = 0 (/ms)
    feeding_volume = 1
    refill = 0 (/ms)
    release_rate = 0
    rested_release = 1
}

ASSIGNED {
    upstream
    scale
    release
}

STATE {
    channels <0.01>
    calcium <0.001>
    mobilization (/ms) <1e-6>
    feeding <0.3>
    releasable <0.3>
}

INITIAL {
    channels = 1
    calcium = 0
    mobilization = 0
    feeding = full
    releasable = full
    release = 1
    scale = 1
}

BREAKPOINT {
    SOLVE recover METHOD cnexp
}

DERIVATIVE recover {
    LOCAL removal, slow, fast, supply
    removal = (uptake * fabs(calcium) / (calcium * calcium + uptake_half * uptake_half) + diffusion) / calcium_volume
    slow = 0 (/ms)
    fast = 0 (/ms)
    : The powers are most of the cost of a long rest.
    if (calcium > 1e-7) {
        slow = slow_max / (1 + (slow_half / calcium) ^ slow_power)
        fast = fast_max / (1 + fast_constant / calcium ^ fast_power)
    }
    supply = (fast + mobilization) / full + exchange + least
    channels' = (1 - channels) / tau_recovery
    calcium' = -(removal + least) * calcium
    mobilization' = (slow - mobilization) / tau_slow
    feeding' = (refill * (full - feeding) - supply * feeding + exchange * releasable) / feeding_volume
    releasable' = supply * feeding - (exchange + least) * releasable
}

: The integral of exp(-x / tau) over a spike.
FUNCTION over_spike(tau (ms)) (ms) {
    over_spike = tau * (1 - exp(-spike_width / tau))
}

NET_RECEIVE(weight) {
    LOCAL influx, released
    influx = over_spike(tau_inactivation) - over_spike(1 / (1 / tau_inactivation + 1 / tau_activation))
    influx = calcium_current * channels * influx
    released = releasable * (1 - exp(-release_rate * influx))
    channels = channels * exp(-spike_width / tau_inactivation)
    calcium = calcium + influx / calcium_volume
    releasable = releasable - released
    release = released / rested_release
    scale = upstream * release
    net_event(t)
}
