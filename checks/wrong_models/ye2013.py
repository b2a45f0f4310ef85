from checks.wrong_models import scaling

WRONG = {
    "sensory neurons twice the size": scaling({"SN*.*.g": 2, "SN*.capacitance": 2}),
    "slow synapses cut": scaling({"LP*->MN:slow.gain": 0}),
    "fast weights doubled": scaling({"SN*->*.g": 2, "LP*->MN:fast.g": 2}),
    "fast weights a tenth": scaling({"SN*->*.g": 0.1, "LP*->MN:fast.g": 0.1}),
    "the slow potassium channel frozen": scaling({"SN*.KS.m.tau_max": 1e3, "SN*.KS.m.tau_min": 1e3}),
    "sensory neurons a hundred times slower": scaling({"SN*.capacitance": 100}),
}
