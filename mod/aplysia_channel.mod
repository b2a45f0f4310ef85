COMMENT
A Hodgkin-Huxley channel with gates m and h. With S = (1 + exp((v - half) / slope))^-exponent:

    i     = g (v - e),  g = g_max m^m_power h^h_power
    dx/dt = (x_inf - x) / tau                          for x = m, h
    x_inf = floor + (1 - floor) S
    tau   = tau_min + (tau_max - tau_min) S1 S2

A power or exponent of 0 leaves that factor out. A negative init starts a gate at its steady state.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaChannel
    NONSPECIFIC_CURRENT i
    RANGE g_max, e, g
    RANGE m_power, m_half, m_slope, m_exponent, m_floor, m_init, m_tau_min, m_tau_max
    RANGE m_half1, m_slope1, m_exponent1, m_half2, m_slope2, m_exponent2
    RANGE h_power, h_half, h_slope, h_exponent, h_floor, h_init, h_tau_min, h_tau_max
    RANGE h_half1, h_slope1, h_exponent1, h_half2, h_slope2, h_exponent2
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
}

STATE {
    m <0.01>
    h <0.01>
}

INITIAL {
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
    g = g_max * raised(m, m_power) * raised(h, h_power)
    i = g * (v - e)
}

DERIVATIVE gates {
    rates(v)
    m' = (m_inf - m) / m_tau
    h' = (h_inf - h) / h_tau
}

PROCEDURE rates(v (mV)) {
    LOCAL shape
    : The variable-step solver asks several times at one voltage.
    if (v != v_rated) {
        v_rated = v
        if (m_power != 0) {
            m_inf = m_floor + (1 - m_floor) * boltzmann(v - m_half, m_slope, m_exponent)
            shape = boltzmann(v - m_half1, m_slope1, m_exponent1) * boltzmann(v - m_half2, m_slope2, m_exponent2)
            m_tau = m_tau_min + (m_tau_max - m_tau_min) * shape + least_tau
        }
        if (h_power != 0) {
            h_inf = h_floor + (1 - h_floor) * boltzmann(v - h_half, h_slope, h_exponent)
            shape = boltzmann(v - h_half1, h_slope1, h_exponent1) * boltzmann(v - h_half2, h_slope2, h_exponent2)
            h_tau = h_tau_min + (h_tau_max - h_tau_min) * shape + least_tau
        }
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
