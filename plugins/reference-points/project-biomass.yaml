example:
  stages:
    now:                        # made-up; a fit gives one such row for each draw
      use: read
      with:
        text: |
          year,biomass (t),r,k (t),shape,process_sd
          2025,30000,0.35,70000,2,0.1
    outlook:
      use: project-biomass
      in: now
      with: {yield: [4500, 6000, 7500], rule: [0.15], max_risk: 0.05}
