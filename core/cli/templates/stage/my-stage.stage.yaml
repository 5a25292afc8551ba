fishway: 1
stage: my-stage
summary: The mean length of the fish above a size limit
inputs:
  fish:
    help: One row for each fish
    columns:
      length: {type: number, unit: cm, range: "> 0", missing: skip, help: Fork length}
params:
  min_length: {type: number, unit: cm, default: 0, range: ">= 0", help: Shortest fish to count}
stages:                 # a pipeline, which sees each input by its name and each parameter as $name
  mean:
    use: sql
    in: fish
    with:
      query: SELECT 'mean_length' AS quantity, avg(length) AS estimate, sd(length) / sqrt(count(*)) AS sd,
                    'cm' AS unit FROM fish WHERE length >= $min_length
outputs:
  estimates: {from: mean, help: The mean and its standard error}
example: my-stage.example.yaml
