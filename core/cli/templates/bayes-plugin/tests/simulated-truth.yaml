# The data were simulated from the model, with a logit_mean of -2 and a logit_sd of 0.5. The 99%
# intervals must hold those, and be far narrower than the priors.
fishway: 1
stages:
  tags: {use: read, with: {path: ../tags-simulated.csv}}
  rates: {use: my-stage, in: tags, with: {level: 0.99}}
  truth: {use: read, with: {text: "quantity,truth\nlogit_mean,-2\nlogit_sd,0.5\n"}}
  gaps:
    use: sql
    in: {rates: rates, truth: truth}
    with:
      query: |
        SELECT quantity, truth - lower AS room_below, upper - truth AS room_above
        FROM rates JOIN truth USING (quantity)
  right:
    use: check
    in: gaps
    with:
      min_rows: 2
      rules:
        room_below: {min: 0, max: 1}
        room_above: {min: 0, max: 1}
