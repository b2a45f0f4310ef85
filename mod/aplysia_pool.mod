COMMENT
A quantity c that follows the sum of a drive and of the first `inputs` POINTERs, with a lag:

    tau dx/dt = weight (drive + input0 + input1 + ...) - x,  c = unit x

It serves for ion pools, second messengers and slow regulators. The unit of c is arbitrary, so the
state is x, whose size suits the solver's tolerance.
ENDCOMMENT

NEURON {
    POINT_PROCESS AplysiaPool
    : Without this, the BEFORE block is translated into code that reads the wrong instance.
    THREADSAFE
    RANGE tau, weight, unit, drive, x_init, inputs, c
    POINTER input0, input1, input2, input3, input4, input5, input6, input7
}

PARAMETER {
    tau = 1 (ms)
    weight = 1
    unit = 1
    drive = 0
    x_init = 0
    inputs = 0
}

ASSIGNED {
    c
    input0
    input1
    input2
    input3
    input4
    input5
    input6
    input7
}

STATE {
    x <0.01>
}

INITIAL {
    x = x_init
    c = unit * x
}

BEFORE BREAKPOINT {
    c = unit * x
}

BREAKPOINT {
    SOLVE follow METHOD cnexp
}

DERIVATIVE follow {
    LOCAL sum
    sum = drive
    if (inputs > 0) { sum = sum + input0 }
    if (inputs > 1) { sum = sum + input1 }
    if (inputs > 2) { sum = sum + input2 }
    if (inputs > 3) { sum = sum + input3 }
    if (inputs > 4) { sum = sum + input4 }
    if (inputs > 5) { sum = sum + input5 }
    if (inputs > 6) { sum = sum + input6 }
    if (inputs > 7) { sum = sum + input7 }
    x' = (weight * sum - x) / tau
}
