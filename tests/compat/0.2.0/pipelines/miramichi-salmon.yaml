# Returns of Atlantic salmon to the Miramichi River in 1998-2009, whether those of 2009 laid enough
# eggs, and a forecast for 2010, after Chaput 2010 (DFO CSAS Research Document 2010/092).
#
# To adapt it: point the `read` stages at your own files. trapnet-2009.yaml shows how to make the
# first three from the crews' sheets. `fishway describe mark-recapture` lists the columns.
fishway: 1
title: Atlantic salmon, Miramichi River
seed: 2010
headline: [conservation, forecast]  # what a run prints at its end, and the report puts first
vars:                           # change one for a run with, say, --set tag_survival=0.8
  tag_survival: 0.9             # a tenth of tagged fish are taken to die of the handling
  draws: 2000                   # from each of four chains

stages:
  # Paths are relative to this file. Small fish are under 63 cm; large fish are the rest.
  tags:                         # size, year, site, tags
    use: read
    with:
      path: ../data/miramichi-salmon/tags.csv
      source: Chaput 2010, Tables 5-6
  catches:                      # size, year, site, catch
    use: read
    with:
      path: ../data/miramichi-salmon/catches.csv
      source: Chaput 2010, Tables 5-6
  recaptures:                   # size, year, tag_site, site, recaptures
    use: read
    with:
      path: ../data/miramichi-salmon/recaptures.csv
      source: Chaput 2010, Tables 5-6
  sites:                        # the branch that each site is on, and what is done there
    use: read
    with:
      path: ../data/miramichi-salmon/sites.csv
      source: Chaput 2010, Appendix 4
  strata:                       # the fewest and most fish that a branch could have
    use: read
    with:
      path: ../data/miramichi-salmon/strata.csv
      source: Chaput 2010, Appendix 4
  retention:                    # tags still on, and lost, by the time of the autumn seining
    use: read
    with:
      path: ../data/miramichi-salmon/tag-retention.csv
      source: Chaput 2010, Table A4-3
  habitat:                      # square metres for young salmon
    use: read
    with:
      path: ../data/miramichi-salmon/habitat.csv
      source: Chaput 2010, table of conservation requirements
  fecundity:                    # eggs per fish, sexes together
    use: read
    with:
      path: ../data/miramichi-salmon/eggs-per-fish-2009-derived.csv
      source: Derived from Chaput 2010, not measured; see the data's README
  removals:                     # as numbers of fish, or as shares of the returns
    use: read
    with:
      path: ../data/miramichi-salmon/removals-2009.csv
      source: Chaput 2010, "Removals"

  returns:
    title: Returns by year and branch
    use: mark-recapture
    in: {tags: tags, catches: catches, recaptures: recaptures, sites: sites, strata: strata, retention: retention}
    by: [size]
    with: {tag_survival: $tag_survival, level: 0.95, chains: 4, draws: $draws}

  # How much the answer owes to the model and to the latest year.
  variants:
    title: Returns without the seines
    use: mark-recapture
    in: {tags: tags, catches: catches, recaptures: recaptures, sites: sites, strata: strata}
    by: [size]
    with:
      tag_survival: $tag_survival
      level: 0.95
      chains: 4
      draws: $draws
      exclude: [sw_seine, nw_seine]
    cases:
      variant:
        annual: {model: annual, years: [2008, 2009]}  # each year stands alone
        to_2008: {years: [1998, 2008]}                # as it stood a year earlier

  # Every draw of the 2009 returns goes on, so the eggs carry their uncertainty.
  latest:
    use: sql
    in: {d: returns.return_draws}
    publish: false
    with:
      query: SELECT size, ".draw", returns FROM d WHERE year = 2009 AND stratum = 'total'
  river:
    use: sql
    in: {h: habitat}
    with:
      query: SELECT habitat FROM h WHERE stratum = 'total'
  conservation:
    title: Eggs in 2009 against the conservation requirement
    use: egg-conservation
    in: {returns: latest, fecundity: fecundity, habitat: river, removals: removals}
    with: {egg_rate: 2.4, level: 0.95}  # eggs per square metre

  # Most large fish went to sea with the small fish that came back a year before them.
  series:
    use: sql
    in: {e: returns}
    with:
      query: >
        SELECT year, max(estimate) FILTER (WHERE size = 'small') AS predictor,
                     max(estimate) FILTER (WHERE size = 'large') AS response
        FROM e WHERE quantity = 'returns' AND stratum = 'total' GROUP BY year
  forecast:
    title: Large salmon in 2010
    use: ratio-forecast
    in: series

  report:                       # writes report.html, on every stage above
    use: report
