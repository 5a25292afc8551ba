fishway: 1
vars: {records: records.csv}
stages:
  records: {use: read, with: {path: $records}, publish: false}
  sums:
    use: sql
    in: {r: records}
    with:
      query: >
        SELECT count(*), count(DISTINCT date), count(DISTINCT facility), sum(freq), sum(length),
          sum(weight), sum(temperature) FROM r
