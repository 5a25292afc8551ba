fishway: 1
title: Returns of large salmon to the Miramichi
vars: {chains: 4, draws: 1000}
stages:
  all_tags: {use: read, with: {path: ../../../data/miramichi-salmon/tags.csv}}
  all_catches: {use: read, with: {path: ../../../data/miramichi-salmon/catches.csv}}
  all_recaptures: {use: read, with: {path: ../../../data/miramichi-salmon/recaptures.csv}}
  all_strata: {use: read, with: {path: ../../../data/miramichi-salmon/strata.csv}}
  all_retention: {use: read, with: {path: ../../../data/miramichi-salmon/tag-retention.csv}}
  sites: {use: read, with: {path: ../../../data/miramichi-salmon/sites.csv}}
  tags: {use: sql, in: {t: all_tags}, with: {query: "SELECT * FROM t WHERE size = 'large'"}}
  catches: {use: sql, in: {t: all_catches}, with: {query: "SELECT * FROM t WHERE size = 'large'"}}
  recaptures: {use: sql, in: {t: all_recaptures}, with: {query: "SELECT * FROM t WHERE size = 'large'"}}
  strata: {use: sql, in: {t: all_strata}, with: {query: "SELECT * FROM t WHERE size = 'large'"}}
  retention: {use: sql, in: {t: all_retention}, with: {query: "SELECT * FROM t WHERE size = 'large'"}}
  fit:
    use: mark-recapture
    in: {tags: tags, catches: catches, recaptures: recaptures, sites: sites, strata: strata, retention: retention}
    publish: [draws]
    with: {tag_survival: 0.9, warmup: 500, target_accept: 0.9, chains: $chains, draws: $draws}
