# 40, 43 and 46 cm have a mean of 43, with a standard error of 3 / sqrt(3). A wrong answer fails the run.
plugins: [.]
stages:
  fish: {use: read, with: {text: "length (mm)\n120\n400\n430\n460\n"}}
  lengths: {use: my-stage, in: fish, with: {min_length: 300 mm}}
  right:
    use: check
    in: lengths
    with:
      min_rows: 1
      rules: {estimate: {min: 43, max: 43, max_missing: 0}, sd: {min: 1.732, max: 1.733, max_missing: 0}}
