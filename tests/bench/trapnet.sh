# shellcheck shell=bash
# Simulated sheets in the layout of the bundled ones: 20 seasons at six traps. Four rows in ten place
# a tag, one reads a tag again, and one in a thousand has a mistyped length.
sheets() {
  awk -v rows="$1" 'BEGIN {
    srand(1)
    split("M23 M39 M26 M05 M09 M31", traps); split("GASP SHAD BASS SUCK", others)
    print "River,Area,Time,DD,MM,YY,Species,Tag #,Size,FL,Sex,Or,SS,FS,Freq,LocTagged,TgDD,TgMM,TgYY,COMMENT"
    for (i = 0; i < rows; i++) {
      day = int(i / rows * 20 * 150)
      if (int(day / 150) != year) { year = int(day / 150); placed = 0 }
      printf "2,%s,07:00,%d,%d,%02d,", traps[1 + int(6 * rand())], 1 + day % 30, 6 + int(day % 150 / 30), year
      kind = rand(); mm = 480 + int(450 * rand())
      fish = sprintf("%s,%s,%s,W,", mm < 630 ? "G" : "S", rand() < 0.001 ? "6l0" : mm, rand() < 0.5 ? "F" : "M")
      if (kind < 0.4) printf "1733,%02d%06d,%s,RT,1", year, ++placed, fish
      else if (kind < 0.5 && placed) printf "1733,%02d%06d,%s,RR,1", year, 1 + int(placed * rand()), fish
      else if (kind < 0.8) printf "1733,,%s,RS,1", fish
      else printf "%s,,,,,,,R,%d", others[1 + int(4 * rand())], 1 + int(300 * rand())
      print ",,,,,"
    }
  }'
}

data=$ROOT/data/miramichi-salmon
cat >traps.yaml <<END
fishway: 1
title: Simulated trap records
stages:
  sheets: {use: read, with: {path: sheets.csv, locate: true, types: {"Tag #": text}}}
  codes: {use: read, with: {path: "$data/status-codes.csv"}}
  facilities: {use: read, with: {path: "$data/facilities.csv"}}
  species: {use: read, with: {path: "$data/species-simulated.csv"}}
  traps:
    use: trapnet
    in: {records: sheets, codes: codes, facilities: facilities, species: species}
    columns: {facility: Area, day: DD, month: MM, year: YY, species: Species, tag: "Tag #",
              size: Size, length: FL, sex: Sex, origin: Or, status: FS, freq: Freq}
    with: {target: salmon, sizes: [small, large], splits: [630], size_codes: [G, S]}
END

sheets 100000 >sheets.csv
measure "trapnet, 100,000 records" traps.yaml
sheets 1000000 >sheets.csv
measure "trapnet, 1,000,000 (aim: 5 s, 1 GB, 12 x the above)" traps.yaml
