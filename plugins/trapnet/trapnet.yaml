figures:
  - title: Daily catches of the target
    table: daily
    x: date
    y: catch
    where: {size: '*'}
    colour: size
    panels: [year, facility]
    free: [x, y]
    mark: lines
  - title: Daily catches
    otherwise: true
    table: daily
    x: date
    y: catch
    colour: species
    panels: [year, facility]
    free: [x, y]
    mark: lines
  - title: Catch per day
    table: annual
    x: year
    y: cpue
    y_label: Catch per day
    colour: size
    panels: [species, facility]
    mark: [lines, points]

example:
  stages:  # made up
    sheets:
      use: read
      with:
        text: |
          facility,date,species,status,tag,length (mm),freq
          T1,2021-06-01,salmon,RT,A01,560,
          T1,2021-06-01,shad,R,,,40
          T2,2021-06-04,salmon,R,,790,
          T2,2021-06-05,salmon,RR,A01,,
    codes:
      use: read
      with:
        text: |
          status,fate,mark,tagged
          R,released,none,false
          RT,released,none,true
          RR,released,tag,false
    facilities:
      use: read
      with:
        text: |
          facility,site
          T1,estuary
          T2,bridge
    traps:
      use: trapnet
      in: {records: sheets, codes: codes, facilities: facilities}
      with: {target: salmon, sizes: [small, large], splits: [630]}
