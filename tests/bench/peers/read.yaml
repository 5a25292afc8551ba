fishway: 1
vars: {records: records.csv}
stages:
  records: {use: read, with: {path: $records}, publish: false}
