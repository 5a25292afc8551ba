fishway: 1
title: Recapture rates by year (simulated data)
plugins: [build]                # the folder with my-stage.so, relative to this file
stages:
  tags: {use: read, with: {path: tags-simulated.csv}}
  rates: {use: my-stage, in: tags}
  report: {use: report}
