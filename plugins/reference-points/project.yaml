example:
  stages:
    ages:
      use: read
      with:
        text: |
          age,weight (kg),eggs,survival,spawning,kept,slope,capacity,sigma_recruits
          2,0.7,9000,0.7,0.3,0.5,0.00005,500000,0.4
          3,1.2,36000,0.7,0.7,1,0.00005,500000,0.4
          4,1.8,72000,0.7,1,1,0.00005,500000,0.4
    now:
      use: read
      with:
        text: |
          year,age,quantity,value
          2024,2,number,300000
          2024,3,number,180000
          2024,4,number,250000
          2023,,eggs,2.2e10
    outlook:
      use: project
      in: {state: now, schedule: ages}
      with: {lrp: 300000, usr: 600000, catch: [0, 60000, 120000], rule: [0.15], max_risk: 0.1}
