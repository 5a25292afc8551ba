# shellcheck shell=bash
# The template fish-to-advice, with its report, on 30,000 simulated fish.
awk 'BEGIN {
  srand(1)
  print "length (mm),weight (g),age,sex,mature"
  for (i = 0; i < 30000; i++) {
    age = 1 + int(-log(1 - rand()) / 0.5)
    cm = (i % 2 ? 64 : 54) * (1 - exp(-0.25 * (age + 0.5))) * exp(0.16 * (rand() + rand() + rand() - 1.5))
    printf "%.0f,%.1f,%d,%s,%d\n", 10 * cm, 0.01 * cm ^ 3 * (0.85 + 0.3 * rand()), age, i % 2 ? "F" : "M",
      (cm + 12 * (rand() - rand()) > 40)
  }
}' >fish.csv
sed 's|\.\./data/fish-to-advice/||' "$ROOT/pipelines/fish-to-advice.yaml" >advice.yaml
measure "fish-to-advice, 30,000 fish, with its report" advice.yaml
