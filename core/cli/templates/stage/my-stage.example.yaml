title: Mean length by river (made-up data)
plugins: [.]            # the folder of my-stage.stage.yaml, relative to this file
stages:
  fish: {use: read, with: {text: "river,length (mm)\nEast,412\nEast,455\nWest,530\nWest,498\n"}}
  lengths: {use: my-stage, in: fish, by: [river]}
