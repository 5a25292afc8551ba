example:
  stages:
    fish:
      use: read
      with:
        text: |
          age,length (cm)
          3,38
          3,41
          4,47
    means:
      use: sql
      in: {fish: fish}
      with:
        query: SELECT age, avg(length) AS length FROM fish GROUP BY age
        units: {length: cm}
