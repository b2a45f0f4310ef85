COMMENT
A Hodgkin-Huxley channel with gates m and h. With S = (1 + exp((v - half) / slope))^-exponent:

    i     = g (v - e),  g = g_max m^m_power h^h_power
    dx/dt = (x_inf - x) / tau                          for x = m, h
    x_inf = floor + (1 - floor) S
    tau   = tau_min + (tau_max - tau_min) S1 S2

A power or exponent of 0 leaves that factor out. A negative init starts a gate at its steady state.

That is form 0 of a gate. In form 1 the bell 1 / (exp((v - half1) / slope1) + exp((half2 - v) / slope2))
replaces S1 S2. In form 2, x_inf = opening / (opening + closing) and tau = 1 / (opening + closing).
Rates 0 to 3 open m, close m, open h and close h. With E = exp((half - v) / slope), each is

    offset + scale L F,  L = v - zero if linear, else 1;  F = E, 1 / (1 + E) or 1 / (1 - E) by its shape

An instant gate equals x_inf.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaChannel
    NONSPECIFIC_CURRENT i
    RANGE g_max, e, g
    RANGE m_power, m_half, m_slope, m_exponent, m_floor, m_init, m_tau_min, m_tau_max
    RANGE m_half1, m_slope1, m_exponent1, m_half2, m_slope2, m_exponent2
    RANGE h_power, h_half, h_slope, h_exponent, h_floor, h_init, h_tau_min, h_tau_max
    RANGE h_half1, h_slope1, h_exponent1, h_half2, h_slope2, h_exponent2
    RANGE m_form, m_instant, h_form, h_instant, any_instant
    RANGE rate_shape, rate_offset, rate_scale, rate_half, rate_slope, rate_linear, rate_zero
    RANGE m_inf, m_tau, h_inf, h_tau, v_rated
}

UNITS {
    (mV) = (millivolt)
    (nA) = (nanoamp)
    (uS) = (microsiemens)
}

CONSTANT {
    : Keeps a time constant with no minimum from reaching zero at an extreme voltage.
    least_tau = 1e-12 (ms)
}

PARAMETER {
    g_max = 0 (uS)
    e = 0 (mV)

    m_power = 0
    m_half = 0 (mV)
    m_slope = 1 (mV)
    m_exponent = 1
    m_floor = 0
    m_init = -1
    m_tau_min = 0 (ms)
    m_tau_max = 1 (ms)
    m_half1 = 0 (mV)
    m_slope1 = 1 (mV)
    m_exponent1 = 0
    m_half2 = 0 (mV)
    m_slope2 = 1 (mV)
    m_exponent2 = 0
    m_form = 0
    m_instant = 0

    h_power = 0
    h_half = 0 (mV)
    h_slope = 1 (mV)
    h_exponent = 1
    h_floor = 0
    h_init = -1
    h_tau_min = 0 (ms)
    h_tau_max = 1 (ms)
    h_half1 = 0 (mV)
    h_slope1 = 1 (mV)
    h_exponent1 = 0
    h_half2 = 0 (mV)
    h_slope2 = 1 (mV)
    h_exponent2 = 0
    h_form = 0
    h_instant = 0

    rate_shape[4]
    rate_offset[4] (/ms)
    rate_scale[4] (/ms)
    rate_half[4] (mV)
    rate_slope[4] (mV)
    rate_linear[4]
    rate_zero[4] (mV)
}

ASSIGNED {
    v (mV)
    g (uS)
    i (nA)
    m_inf
    h_inf
    m_tau (ms)
    h_tau (ms)
    v_rated (mV)
    any_instant
}

STATE {
    : A nearly shut gate's error acts as a stray leak, and moves a spike that is slow in coming.
    m <0.001>
    h <0.01>
}

INITIAL {
    any_instant = m_instant + h_instant
    m_inf = 1
    h_inf = 1
    m_tau = 1
    h_tau = 1
    v_rated = v + 1 (mV)
    rates(v)
    m = m_inf
    h = h_inf
    if (m_init >= 0) {
        m = m_init
    }
    if (h_init >= 0) {
        h = h_init
    }
}

BREAKPOINT {
    SOLVE gates METHOD cnexp
    CONDUCTANCE g
    if (any_instant != 0) {
        settle(v)
    }
    g = g_max * raised(m, m_power) * raised(h, h_power)
    i = g * (v - e)
}

DERIVATIVE gates {
    rates(v)
    m' = (m_inf - m) / m_tau
    h' = (h_inf - h) / h_tau
}

PROCEDURE settle(v (mV)) {
    rates(v)
    if (m_instant != 0) {
        m = m_inf
    }
    if (h_instant != 0) {
        h = h_inf
    }
}

PROCEDURE rates(v (mV)) {
    LOCAL shape, opening, total
    : The variable-step solver asks several times at one voltage.
    if (v != v_rated) {
        v_rated = v
        if (m_form == 2) {
            opening = rate(v, 0)
            total = opening + rate(v, 1)
            m_inf = opening / total
            m_tau = (1 - m_instant) / total + least_tau
        } else if (m_power != 0) {
            m_inf = m_floor + (1 - m_floor) * boltzmann(v - m_half, m_slope, m_exponent)
            if (m_form == 0) {
                shape = boltzmann(v - m_half1, m_slope1, m_exponent1) * boltzmann(v - m_half2, m_slope2, m_exponent2)
            } else {
                shape = 1 / (bounded_exp((v - m_half1) / m_slope1) + bounded_exp((m_half2 - v) / m_slope2))
            }
            m_tau = m_tau_min + (m_tau_max - m_tau_min) * shape + least_tau
        }
        if (h_form == 2) {
            opening = rate(v, 2)
            total = opening + rate(v, 3)
            h_inf = opening / total
            h_tau = (1 - h_instant) / total + least_tau
        } else if (h_power != 0) {
            h_inf = h_floor + (1 - h_floor) * boltzmann(v - h_half, h_slope, h_exponent)
            if (h_form == 0) {
                shape = boltzmann(v - h_half1, h_slope1, h_exponent1) * boltzmann(v - h_half2, h_slope2, h_exponent2)
            } else {
                shape = 1 / (bounded_exp((v - h_half1) / h_slope1) + bounded_exp((h_half2 - v) / h_slope2))
            }
            h_tau = h_tau_min + (h_tau_max - h_tau_min) * shape + least_tau
        }
    }
}

FUNCTION rate(v (mV), k) (/ms) {
    LOCAL x, factor
    x = (rate_half[k] - v) / rate_slope[k]
    factor = 1
    if (rate_linear[k] != 0) {
        factor = (v - rate_zero[k]) / 1 (mV)
    }
    if (rate_shape[k] == 0) {
        factor = factor * bounded_exp(x)
    } else if (rate_shape[k] == 1) {
        factor = factor / (1 + bounded_exp(x))
    } else if (fabs(x) < 1e-6 && rate_linear[k] != 0 && rate_zero[k] == rate_half[k]) {
        : The limit of 0 / 0.
        factor = (1 - x / 2) * rate_slope[k] / 1 (mV)
    } else {
        factor = factor / (1 - bounded_exp(x))
    }
    rate = rate_offset[k] + rate_scale[k] * factor
}

FUNCTION bounded_exp(x) {
    if (x > 300) {
        bounded_exp = exp(300)
    } else if (x < -300) {
        bounded_exp = exp(-300)
    } else {
        bounded_exp = exp(x)
    }
}

FUNCTION boltzmann(offset (mV), slope (mV), exponent) {
    if (exponent == 0) {
        boltzmann = 1
    } else if (offset / slope > 700) {
        boltzmann = 0
    } else {
        boltzmann = raised(1 / (1 + exp(offset / slope)), exponent)
    }
}

: pow() costs more than the rest of the channel, and the solver may leave a shut gate just below zero.
FUNCTION raised(x, exponent) {
    if (exponent == 1) {
        raised = x
    } else if (exponent == 0) {
        raised = 1
    } else if (exponent == 2) {
        raised = x * x
    } else if (exponent == 3) {
        raised = x * x * x
    } else if (exponent == 4) {
        raised = x * x * x * x
    } else {
        raised = pow(fabs(x), exponent)
    }
}
