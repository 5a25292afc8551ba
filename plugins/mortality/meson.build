sources = files(
  'catch-curve.c',
  'chapman-robson.c',
  'cohort-decline.c',
  'decline.c',
  'natural-mortality.c',
  'plugin.c',
  'tag-posterior.c',
  'tag-survival.c',
)
embedded = files(
  'catch-curve.yaml',
  'cohort-decline.yaml',
  'natural-mortality.yaml',
  'tag-survival.yaml',
)
