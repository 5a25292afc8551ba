example:
  stages:
    fish:
      use: read
      with:
        text: |
          tag;date;length (cm)
          0012;25 juin 2021;43,1
          0013;26 juin 2021;50,7
