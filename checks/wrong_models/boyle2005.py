from checks.wrong_models import scaling

WRONG = {
    "shocks release no serotonin": scaling({"*.learning.serotonin_inflow": 0}),
    "spikes let in no calcium": scaling({"*.learning.calcium_pulse": 0}),
    "habituation twice as steep": scaling({"*.learning.decrement": 0.7 / 0.85}),
}
