fishway: 1
title: Mean length by river (made-up data)
plugins: [build]                # the folder with my-stage.so, relative to this file
stages:
  fish: {use: read, with: {path: fish.csv}}
  lengths:
    use: my-stage
    in: fish
    by: [river]
