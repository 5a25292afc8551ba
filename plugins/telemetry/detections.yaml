figures:
  - title: Days on the way to each array
    table: passages
    x: days
    y: array
  - title: Animals heard at each array
    x: estimate
    y: array
    x_label: Animals
    where: {quantity: detected}
    mark: bars

example:
  stages:
    pings:  # made up
      use: read
      with:
        text: |
          time,tag,receiver,array
          2016-05-22 03:10,A69-1601-1,101,tide
          2016-05-22 03:12,A69-1601-1,101,tide
          2016-05-25 18:40,A69-1601-1,102,bay
          2016-05-25 18:43,A69-1601-1,102,bay
          2016-05-23 09:00,A69-1601-2,101,tide
    releases:
      use: read
      with:
        text: |
          tag,released
          A69-1601-1,2016-05-20 15:00
          A69-1601-2,2016-05-20 15:00
    route:
      use: read
      with:
        text: |
          array,order,distance (km)
          tide,1,30
          bay,2,68
    tracks:
      use: detections
      in: {detections: pings, releases: releases, route: route}
      with: {max_lag: 1200}
