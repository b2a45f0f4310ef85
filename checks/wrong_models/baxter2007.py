from checks.wrong_models import scaling

WRONG = {
    "plasticity off": scaling({"SN*->*.*.tau_spike": 1e6}),
    "slow synapses cut": scaling({"LP*->MN:slow.gain": 0}),
    "weights doubled": scaling({"SN*->*.g": 2, "LP*->MN:fast.g": 2}),
}
