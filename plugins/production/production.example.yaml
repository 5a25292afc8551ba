stages:
  stock:  # made up
    use: read
    with:
      text: |
        year,catch (t),index
        2011,900,9.6
        2012,1500,8.7
        2013,1900,8.1
        2014,2000,6.2
        2015,1800,5.5
        2016,1400,4.1
        2017,800,3.9
        2018,500,3.7
        2019,500,4.6
        2020,600,4.8
        2021,700,5.7
        2022,800,5.6
  fit:
    use: production
    in: {catch: stock, index: stock}
    with:
      target_accept: 0.95
      priors:
        r: lognormal(-0.9, 0.3)
        k: lognormal(9.2, 0.5)
        depletion: 1
