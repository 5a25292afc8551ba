# For 40, 43 and 46 cm, the mean is 43 and its 90% upper limit 43 + 2.92 * 3 / sqrt(3) = 48.06.
fishway: 1
stages:
  fish: {use: read, with: {text: "length (mm)\n400\n430\n460\n"}}
  lengths: {use: my-stage, in: fish}
  mean:
    use: sql
    in: lengths
    with: {query: SELECT * FROM lengths WHERE quantity = 'mean_length'}
  right:
    use: check
    in: mean
    with:
      min_rows: 1
      rules:
        estimate: {min: 43, max: 43}
        upper: {min: 48.05, max: 48.07}
