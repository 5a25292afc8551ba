# Draws 200 truths from the priors, simulates data from each, and fits them. The stage warns unless
# the truths rank evenly among the draws, as they must if the likelihood and the simulator agree.
fishway: 1
stages:
  tags: {use: read, with: {text: "year,marked,recaptured\n2021,40,4\n2022,20,5\n2023,10,0\n2024,30,3\n"}}
  rates: {use: my-stage, in: tags, with: {calibrate: 200, chains: 2, warmup: 300}}
