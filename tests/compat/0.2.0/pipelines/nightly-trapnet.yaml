# In-season salmon returns, refreshed each night from a folder of daily trap sheets. If a check fails,
# the run stops, says which rows are at fault, and leaves yesterday's results in place.
#
# To adapt it: point `sheets` at your folder, describe your codes and traps, and delete `today`.
# The manual's page on nightly runs has the timer.
fishway: 1
title: Miramichi trapnets, in season (simulated records)
seed: 2009
headline: [returns]
vars:
  sheets: ../data/nightly-trapnet/sheets/*.csv
  today: 2009-07-21             # these sheets are old, so the run pretends

stages:
  sheets:
    use: read
    with:
      path: $sheets
      locate: true              # so that each problem names its file and line
      types: {"Tag #": text}    # so that tag 0042 keeps its zeros
      source: Simulated, in the layout of Chaput 2010, Appendix 2
  complete:
    title: Every row has its trap, date, species and status
    use: check                  # a file that was half copied fails here
    in: sheets
    with:
      min_rows: 1
      rules:
        Area: &always {max_missing: 0}
        DD: *always
        MM: *always
        YY: *always
        Species: *always
        FS: *always

  codes:                        # what each status says of the fish's mark and fate
    use: read
    with:
      path: ../data/miramichi-salmon/status-codes.csv
      source: Chaput 2010, Appendix 2
  facilities:                   # the site of each trap, and the punch that it gives
    use: read
    with:
      path: ../data/miramichi-salmon/facilities.csv
      source: Chaput 2010, Appendix 1
  species:                      # code, species
    use: read
    with:
      path: ../data/miramichi-salmon/species-simulated.csv
      source: Simulated, but for the salmon codes of Chaput 2010, Tables 7-8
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

  traps:
    title: Catches, tags and recaptures
    use: trapnet
    in: {records: complete, codes: codes, facilities: facilities, species: species}
    columns:                    # the stage's name for a column: the sheets' name for it
      facility: Area
      day: DD
      month: MM
      year: YY
      species: Species
      tag: "Tag #"
      size: Size
      length: FL
      sex: Sex
      origin: Or
      status: FS
      freq: Freq
    with:
      target: salmon
      sizes: [small, large]
      splits: [630]             # mm of fork length
      size_codes: [G, S]        # for fish that were not measured
      length_range: [300, 1300] # anything else is a slip of the pen

  dropped:                      # the problems that lose a row; the others only bring a warning
    use: sql
    in: {problems: traps.problems}
    publish: false
    with:
      query: >
        SELECT problem, file || ':' || line || ': ' || message AS row FROM problems WHERE problem IN
        ('bad_date', 'unknown_facility', 'unknown_species', 'unknown_status', 'bad_freq')
  none_dropped:
    title: No row was dropped
    use: check
    in: dropped
    publish: false
    with: {rules: {row: {allowed: []}}}
  fresh:
    title: The newest sheet is at most two days old
    use: check
    in: traps.daily
    publish: false
    with:
      today: $today             # delete this line to use the clock
      rules: {date: {max_age: 2}}

  returns:
    title: Returns so far to each branch
    use: mark-recapture
    in: {tags: traps.tags, catches: traps.catches, recaptures: traps.recaptures, sites: sites, strata: strata}
    by: [size]
    on_error: skip              # early in the season, a size may have no recapture yet
    with: {model: annual, tag_survival: 0.9, level: 0.95}

  report: {use: report}
