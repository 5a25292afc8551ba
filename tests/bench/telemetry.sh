# shellcheck shell=bash
measure "smolt-survival" "$ROOT/pipelines/smolt-survival.yaml"

# 5,000 tags pass 10 arrays of 10 receivers, and are heard 200 times at each. As in stacked
# downloads, the rows of different tags are interleaved.
awk 'BEGIN {
  srand(1)
  print "tag,released" >"releases.csv"
  print "array,order,distance (km)" >"route.csv"
  print "receiver,array" >"receivers.csv"
  print "Date and Time (UTC),Receiver,Transmitter,Transmitter Name,Transmitter Serial,Sensor Value,Sensor Unit,Station Name,Latitude,Longitude"
  for (tag = 0; tag < 5000; tag++) printf "A69-1601-%d,2016-05-01 12:00:00\n", tag >"releases.csv"
  for (array = 0; array < 10; array++) {
    printf "line%d,%d,20\n", array, array >"route.csv"
    for (r = 0; r < 10; r++) printf "%d,line%d\n", 120000 + 10 * array + r, array >"receivers.csv"
    for (ping = 0; ping < 200; ping++)
      for (tag = 0; tag < 5000; tag++) {
        second = 12 * tag + 90 * ping + int(60 * rand())
        printf "2016-05-%02d %02d:%02d:%02d,VR2W-%d,A69-1601-%d,,,,,,+0,+0\n", 3 + 2 * array,
          second / 3600, second / 60 % 60, second % 60, 120000 + 10 * array + int(10 * rand()), tag
      }
  }
}' >pings.csv
cat >detections.yaml <<'YAML'
fishway: 1
stages:
  pings: {use: read, publish: false, with: {path: pings.csv}}
  releases: {use: read, with: {path: releases.csv}}
  route: {use: read, with: {path: route.csv}}
  receivers: {use: read, with: {path: receivers.csv}}
  tracks:
    use: detections
    in: {detections: pings, releases: releases, route: route, receivers: receivers}
YAML
measure "detections, 10,000,000 rows" detections.yaml
