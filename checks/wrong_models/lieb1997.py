from checks.wrong_models import scaling

WRONG = {
    "L34 in L29's place": scaling({"L29*->LFS:*.g": 0.05, "L34*->LFS:*.g": 10}),
    "slow synapses cut": scaling({"*->*:slow.g": 0}),
    "direct synapses cut": scaling({"LE*->LFS:*.g": 0}),
    "inhibition cut": scaling({"L30*->*:*.g": 0}),
    "coupling 30 times as strong": scaling({"*<->*.g": 30, "*<->*.g_reverse": 30}),
    "weights doubled": scaling({"*->*:*.g": 2}),
}
