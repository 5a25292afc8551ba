fishway: 1
title: Smolt survival (simulated data)
vars: {chains: 4, draws: 1000}
stages:
  smolts:
    use: read
    with: {path: ../../../data/smolt-survival/histories-simulated.csv, types: {history: text}}
  fit:
    use: cjs
    in: {histories: smolts}
    publish: [draws]
    with:
      method: bayes
      chains: $chains
      warmup: 500
      draws: $draws
      occasions: [release, head_of_tide, outer_bay, strait, strait_twin]
      survival:
        inshore: {at: [head_of_tide, outer_bay], per: [occasion, river], random: [year], prior: "normal(0, 1.5)"}
        gulf: {at: [strait], per: [bay], random: [river, year], shared_sd: true, prior: "normal(0, 1.5)"}
        twin: {at: [strait_twin], prior: 1}
      detection:
        tide: {at: [head_of_tide], per: [river], random: [year], prior: "normal(0, 1.5)"}
        bays: {at: [outer_bay], per: [bay], random: [river, year], prior: "normal(0, 1.5)"}
        strait: {at: [strait], random: [year], prior: "beta(4.4, 5.6)"}
        twin: {at: [strait_twin], per: [year]}
      effects:
        size: {rate: survival, at: [head_of_tide, outer_bay], x: [length], per: [river], sd: "uniform(0, 10)", compare: [16, 13.5]}
        size_by_tag: {rate: survival, at: [head_of_tide, outer_bay], x: [length, tag_model]}
        tag: {rate: detection, at: [head_of_tide, outer_bay, strait], x: [tag_model]}
