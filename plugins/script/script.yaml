example:
  stages:
    fish:  # made up
      use: read
      with:
        text: |
          length (cm),weight (g)
          38,610
          47,1220
    condition:
      use: script
      in: {fish: fish}
      with:
        language: python
        params: {power: 3}
        code: |
          from fishway import inputs, output, params
          for fish in inputs['fish']:
              fish['k'] = 100 * fish['weight'] / fish['length'] ** params['power']
          output(table=inputs['fish'])
