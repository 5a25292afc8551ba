example:
  stages:
    fish:
      use: read
      with:
        text: |
          tag,length (mm),sex
          A1,540,F
          A2,710,M
    checked:
      use: check
      in: fish
      with:
        unique: [tag]
        min_rows: 1
        rules:
          length: {min: 300, max: 1300, max_missing: 0.1}
          sex: {allowed: [F, M]}
