COMMENT
Habituation, dishabituation, sensitization and conditioning (Boyle 2005, section 10.7):

    dcalcium/dt          = (calcium_current (1 - calcium) - 2 calcium) / tau_calcium
    dserotonin/dt        = inflow - serotonin / tau_serotonin
    dpaired_serotonin/dt = paired_inflow - paired_serotonin / tau_serotonin
    ddishab/dt           = (serotonin - dishab) / tau_intermediate
    dhab/dt              = (1 - hab) / (recovery_ratio mean_interval) + dishab / tau_dishab,  hab <= 1
    dsens/dt             = (hab^hab_power r_sens serotonin + cc - sens) / tau_sens
    dcc/dt               = hab^hab_power r_sens paired_serotonin / tau_sens + (1 - cc) / tau_cc

An event of weight 1 is a presynaptic spike. If it ends an interval between interval_min and
interval_max, it multiplies hab by decrement and enters mean_interval. Every spike adds a pulse to
calcium_current, sets scale to hab times the upstream rule's (and times sens, if sens_scales), and
is passed on.

An event of weight 2 is a shock. For serotonin_duration, inflow is serotonin_inflow times the
shock's strength, and paired_inflow is that times the calcium at its onset. It replaces an earlier shock.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaLearning
    RANGE decrement, interval_min, interval_max, interval_memory, recovery_ratio
    RANGE serotonin_inflow, serotonin_duration, tau_serotonin, tau_intermediate, tau_dishab
    RANGE r_sens, hab_power, tau_sens, tau_cc, calcium_pulse, calcium_duration, tau_calcium, sens_scales
    RANGE hab, scale, interval, mean_interval, last_spike, spacing
    RANGE inflow, paired_inflow, shocks_open, calcium_current, pulses_open
    POINTER upstream, strength
}

UNITS {
    (molar) = (1/liter)
    (nM) = (nanomolar)
}

CONSTANT {
    : An interval that is at a limit but for rounding counts as inside it.
    ROUNDING = 1e-6 (ms)
}

PARAMETER {
    decrement = 1
    interval_min = 1 (ms)
    interval_max = 1 (ms)
    interval_memory = 1
    recovery_ratio = 1
    serotonin_inflow = 0 (nM/ms)
    serotonin_duration = 1 (ms)
    tau_serotonin = 1 (ms)
    tau_intermediate = 1 (ms)
    tau_dishab = 1 (nM ms)
    r_sens = 0 (/nM)
    hab_power = 1
    tau_sens = 1 (ms)
    tau_cc = 1 (ms)
    calcium_pulse = 0
    calcium_duration = 1 (ms)
    tau_calcium = 1 (ms)
    sens_scales = 0
}

ASSIGNED {
    upstream
    strength
    scale
    hab
    interval (ms)
    mean_interval (ms)
    last_spike (ms)
    spacing (ms)
    inflow (nM/ms)
    paired_inflow (nM/ms)
    shocks_open
    calcium_current
    pulses_open
}

STATE {
    : hab = min(uncapped, 1). Only a spike can take uncapped back below 1, and it applies the cap first,
    : so this equals capping at every step and gives the solver no discontinuity.
    uncapped <0.01>
    sens <0.01>
    cc <0.01>
    : What is left of it after a spike is multiplied by up to 100 nM of serotonin.
    calcium <0.0001>
    serotonin (nM) <0.01>
    paired_serotonin (nM) <0.01>
    dishab (nM) <0.01>
}

INITIAL {
    uncapped = 1
    hab = 1
    sens = 1
    cc = 1
    calcium = 0
    serotonin = 0
    paired_serotonin = 0
    dishab = 0
    scale = 1
    interval = 0
    mean_interval = 0
    last_spike = -1
    : Without effect until the first decrement replaces it.
    spacing = interval_max
    inflow = 0
    paired_inflow = 0
    shocks_open = 0
    calcium_current = 0
    pulses_open = 0
}

BREAKPOINT {
    SOLVE learn METHOD cnexp
}

DERIVATIVE learn {
    LOCAL gain
    if (uncapped < 1) {
        hab = uncapped
        gain = r_sens * fabs(hab) ^ hab_power
    } else {
        hab = 1
        gain = r_sens
    }
    calcium' = (calcium_current * (1 - calcium) - 2 * calcium) / tau_calcium
    serotonin' = inflow - serotonin / tau_serotonin
    paired_serotonin' = paired_inflow - paired_serotonin / tau_serotonin
    dishab' = (serotonin - dishab) / tau_intermediate
    uncapped' = (1 - uncapped) / (recovery_ratio * spacing) + dishab / tau_dishab
    cc' = gain * paired_serotonin / tau_sens + (1 - cc) / tau_cc
    sens' = (gain * serotonin + cc - sens) / tau_sens
}

PROCEDURE habituate() {
    if (uncapped > 1) {
        uncapped = 1
    }
    if (last_spike >= 0) {
        interval = t - last_spike
        if (interval >= interval_min - ROUNDING && interval <= interval_max + ROUNDING && interval > 0) {
            uncapped = uncapped * decrement
            if (mean_interval == 0) {
                mean_interval = interval
            }
            mean_interval = mean_interval + (interval - mean_interval) / interval_memory
            spacing = mean_interval
        }
    }
    last_spike = t
    hab = uncapped
}

NET_RECEIVE(weight) {
    if (flag == 3) {
        pulses_open = pulses_open - 1
    } else if (flag == 2) {
        shocks_open = shocks_open - 1
        if (shocks_open == 0) {
            inflow = 0
            paired_inflow = 0
        }
    } else if (weight == 2) {
        inflow = serotonin_inflow * strength
        paired_inflow = inflow * calcium
        shocks_open = shocks_open + 1
        net_send(serotonin_duration, 2)
    } else {
        habituate()
        scale = upstream * hab
        if (sens_scales != 0) {
            scale = scale * sens
        }
        pulses_open = pulses_open + 1
        net_send(calcium_duration, 3)
        net_event(t)
    }
    calcium_current = calcium_pulse * pulses_open
}
