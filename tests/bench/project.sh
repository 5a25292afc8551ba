# shellcheck shell=bash
# A simulated stock of 13 ages in 8,000 draws, with ten options over ten years. The stages that read
# the draws are cached, so that the time is that of `project`.
awk 'BEGIN {
  srand(1)
  print ".draw,age,weight (kg),eggs,survival,spawning,slope,capacity,sigma_recruits,rho,kept" >"schedule.csv"
  print ".draw,year,age,quantity,value" >"state.csv"
  print ".draw,point,spawners" >"points.csv"
  for (draw = 1; draw <= 8000; draw++) {
    size = 0.5 + rand()
    survival = 0.7 + 0.15 * rand()
    for (age = 3; age <= 15; age++) {
      printf "%d,%d,%g,%d,%g,%g,0.00008,%d,0.5,0.3,%g\n", draw, age, 0.4 * age, 15000 * age, survival,
        (age < 6 ? age / 6 : 1), 180000 * size, (age < 5 ? age / 5 : 1) >"schedule.csv"
      printf "%d,2019,%d,number,%d\n", draw, age, 120000 * size * 0.6 ^ (age - 3) >"state.csv"
    }
    printf "%d,2017,,eggs,1e10\n%d,2018,,eggs,1e10\n", draw, draw >"state.csv"
    printf "%d,half_k,%d\n%d,bmsy80,%d\n", draw, 110000 * size, draw, 190000 * size >"points.csv"
  }
}'
cat >project.yaml <<'END'
stages:
  schedule: {use: read, with: {path: schedule.csv}, publish: false}
  state: {use: read, with: {path: state.csv}, publish: false}
  points: {use: read, with: {path: points.csv}, publish: false}
  outlook:
    use: project
    in: {state: state, schedule: schedule, reference: points}
    with:
      catch: [20000, 40000, 60000, 80000, 100000]
      yield: [50000, 100000, 150000, 200000, 250000]
END
{
  cat project.yaml
  echo "      max_risk: 0.05"
} >search.yaml
CACHE=warm measure "project, ten options, 8,000 draws" project.yaml --force outlook
CACHE=warm measure "project, with the largest catch and yield" search.yaml --force outlook
