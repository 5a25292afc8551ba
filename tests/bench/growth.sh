# shellcheck shell=bash
# 1,000,000 simulated fish in 1,000 groups: ages 1 to 15, and the same with the fraction of a year.
awk 'BEGIN {
  srand(1)
  print "lake,age,exact_age,length (mm),weight (g),sex,mature"
  for (i = 0; i < 1000000; i++) {
    age = 1 + int(15 * rand() * rand())
    exact = age + int(365 * rand()) / 365
    cm = 90 * (1 - exp(-0.17 * (exact + 0.3))) * exp(0.18 * (rand() + rand() + rand() - 1.5))
    printf "%d,%d,%.3f,%.0f,%.0f,%s,%d\n", i % 1000, age, exact, 10 * cm, 0.012 * cm ^ 3 * (0.85 + 0.3 * rand()),
      i % 2 ? "F" : "M", (cm + 20 * (rand() - rand()) > 45)
  }
}' >fish.csv

# fit LABEL KEYS: reads the fish and runs one stage, publishing all its outputs.
fit() {
  printf 'fishway: 1\nstages:\n  fish: {use: read, with: {path: fish.csv}, publish: false}\n  fit: {%s}\n' "$2" >fit.yaml
  measure "$1" fit.yaml
}

fit "growth, 1,000,000 fish" "use: von-bertalanffy, in: fish"
fit "growth, 1,000,000 fish, 5,475 distinct ages" "use: von-bertalanffy, in: fish, columns: {age: exact_age}"
fit "growth, 1,000,000 fish, Bayesian" "use: von-bertalanffy, in: fish, with: {method: bayes}"
fit "growth, 1,000 groups of 1,000 fish" "use: von-bertalanffy, in: fish, by: [lake]"
fit "length-weight, 1,000,000 fish" "use: length-weight, in: fish"
fit "age-length-key, 1,000,000 fish" "use: age-length-key, in: {aged: fish}, with: {smooth: all}"

sed -i 100001q fish.csv
fit "growth, 1,000 groups of 100 fish" "use: von-bertalanffy, in: fish, by: [lake]"

sed -i 30001q fish.csv
fit "growth, 30,000 fish, sexes compared" "use: von-bertalanffy, in: fish, with: {compare: sex}"
fit "maturity, 30,000 fish" "use: maturity, in: fish"
