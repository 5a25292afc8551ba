# shellcheck shell=bash
read_pipeline() {
  printf 'fishway: 1\nstages:\n  it: {use: read, with: {path: %s}, publish: false}\n' "$1" >read.yaml
}

awk 'BEGIN {
  srand(1)
  print "date,facility,species,status,freq,length (mm),weight (kg),temperature"
  for (i = 0; i < 1000000; i++)
    printf "2021-%02d-%02d,M%02d,%s,%s,%d,%d,%.2f,%.1f\n", 5 + i % 6, 1 + i % 28, rand() * 40,
      rand() < 0.5 ? "salmon" : "gaspereau", rand() < 0.7 ? "RSM" : "R", 1 + rand() * 3,
      300 + rand() * 700, rand() * 12, 5 + rand() * 20
}' >records.csv
read_pipeline records.csv
measure "read, 1,000,000 rows of 8 columns" read.yaml

sed -E 's/,/;/g; s/\./,/g; s|^(....)-(..)-(..)|\3/\2/\1|' records.csv >french.csv
read_pipeline french.csv
measure "read, the same with decimal commas and the day first" read.yaml

# Ten times the columns should cost ten times as much, also where `types` names them all.
for columns in 1600 16000; do
  awk -v n=$columns 'BEGIN {
    for (row = 0; row <= 20; row++)
      for (i = 1; i <= n; i++) printf "%s%s", row ? row * i % 97 : "catch_" i, i < n ? "," : "\n"
  }' >wide.csv
  read_pipeline wide.csv
  measure "read, 20 rows of $columns columns" read.yaml
  read_pipeline "wide.csv, types: {$(seq -s , -f 'catch_%g: number' $columns)}"
  measure "read, the same with a type for each" read.yaml
done

awk 'BEGIN {
  srand(1)
  print "time,tag,receiver,station"
  for (i = 0; i < 10000000; i++) {
    day = int(i / 86400)
    receiver = int(rand() * 200)
    printf "2016-%02d-%02d %02d:%02d:%02d,A69-1601-%d,VR2W-%d,station_%d\n", 5 + day / 28,
      1 + day % 28, i / 3600 % 24, i / 60 % 60, i % 60, 20000 + rand() * 2000, 119000 + receiver, receiver
  }
}' >detections.csv
read_pipeline detections.csv
measure "read, 10,000,000 detections" read.yaml
