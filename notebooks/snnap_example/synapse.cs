Ics: 1 synapse.fAt 0.5 0
