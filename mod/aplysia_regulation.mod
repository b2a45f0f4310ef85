COMMENT
Scales a parameter of another mechanism by the first `inputs` POINTERs, before currents are computed:

    target = base factor,  factor = f0 f1 ...

With c = unit input, each f comes from b = offset + curve(c):

    curve  0: c    1: c / (k + c)       2: 1 / (1 + k c)         3: exp((k + c) / width)
    effect 0: b    1: 1 + strength b    2: 1 / (1 + strength b)

The regulated mechanism knows nothing of this, so it pays nothing where it is not regulated.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaRegulation
    : Without this, the BEFORE block is translated into code that reads the wrong instance.
    THREADSAFE
    RANGE base, factor, inputs, unit, curve, k, width, offset, effect, strength
    POINTER target, input0, input1, input2, input3, input4, input5, input6, input7
}

PARAMETER {
    base = 1
    inputs = 0
    unit[8]
    curve[8]
    k[8]
    width[8]
    offset[8]
    effect[8]
    strength[8]
}

ASSIGNED {
    factor
    target
    input0
    input1
    input2
    input3
    input4
    input5
    input6
    input7
}

BEFORE BREAKPOINT {
    factor = 1
    if (inputs > 0) { factor = factor * response(input0, 0) }
    if (inputs > 1) { factor = factor * response(input1, 1) }
    if (inputs > 2) { factor = factor * response(input2, 2) }
    if (inputs > 3) { factor = factor * response(input3, 3) }
    if (inputs > 4) { factor = factor * response(input4, 4) }
    if (inputs > 5) { factor = factor * response(input5, 5) }
    if (inputs > 6) { factor = factor * response(input6, 6) }
    if (inputs > 7) { factor = factor * response(input7, 7) }
    target = base * factor
}

FUNCTION response(input, n) {
    LOCAL c, b
    c = unit[n] * input
    if (curve[n] == 0) {
        b = c
    } else if (curve[n] == 1) {
        b = c / (k[n] + c)
    } else if (curve[n] == 2) {
        b = 1 / (1 + k[n] * c)
    } else {
        b = exp((k[n] + c) / width[n])
    }
    b = b + offset[n]
    if (effect[n] == 0) {
        response = b
    } else if (effect[n] == 1) {
        response = 1 + strength[n] * b
    } else {
        response = 1 / (1 + strength[n] * b)
    }
}
