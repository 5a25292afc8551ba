figures:
  - title: Returns
    x: year
    where: {quantity: returns}
    panels: stratum
    mark: [intervals, lines, points]
  - title: Returns
    otherwise: true
    x: estimate
    y: stratum
    where: {quantity: returns}
  - title: Share of the run that each site caught
    x: year
    where: {quantity: efficiency}
    colour: site
  - title: Share of the run that each site caught
    otherwise: true
    x: estimate
    y: site
    where: {quantity: efficiency}
  - title: Recaptures against those expected
    table: fit
    x: expected
    y: observed
    layers:
    - {y: expected, mark: [intervals, lines], label: Expected}
    - {label: Observed}

example:
  stages:  # made up
    tags:
      use: read
      with: {text: "year,site,tags\n2021,estuary,500\n"}
    catches:
      use: read
      with: {text: "year,site,catch\n2021,bridge,800\n"}
    recaptures:
      use: read
      with: {text: "year,tag_site,site,recaptures\n2021,estuary,bridge,45\n"}
    sites:
      use: read
      with:
        text: |
          site,stratum,role
          estuary,river,tagging
          bridge,river,recapture
    strata:
      use: read
      with: {text: "stratum,min_returns,max_returns\nriver,100,100000\n"}
    returns:
      use: mark-recapture
      in: {tags: tags, catches: catches, recaptures: recaptures, sites: sites, strata: strata}
      with: {model: annual, tag_survival: 0.9}
