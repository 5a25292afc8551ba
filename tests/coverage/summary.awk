# Reads lines of "SIGMA_RECRUITS SEED NAME TRUTH LOWER UPPER", or with "failed" or "warned" after the
# seed, for `stocks` stocks of each kind. Prints the table, and exits with 1 if it falls short.
function median(row, n,    i, j, sorted) {
  for (i = 1; i <= n; i++) {
    for (j = i; j > 1 && sorted[j - 1] > widths[row, i]; j--) sorted[j] = sorted[j - 1]
    sorted[j] = widths[row, i]
  }
  return (sorted[int((n + 1) / 2)] + sorted[int(n / 2) + 1]) / 2
}

NF == 3 { runs[$1, $3]++ }
NF == 6 {
  widths[$1, $3, ++count[$1, $3]] = $6 / $5
  low[$1, $3] += $6 < $4
  high[$1, $3] += $5 > $4
}

END {
  split("0 0.6", sigmas)
  split("LRP USR Fmsy MSY", names)
  print "sigma_recruits  interval  held  too low  too high  median upper / lower"
  for (s = 1; s in sigmas; s++) {
    for (i = 1; i in names; i++) {
      row = sigmas[s] SUBSEP names[i]
      held = count[row] - low[row] - high[row]
      short = 100 * held < 85 * stocks
      status += short
      printf "%14s  %-8s  %4d  %7d  %8d  %20.2f%s\n", sigmas[s], names[i], held, low[row], high[row],
        median(row, count[row]), short ? "  UNDER 85%" : ""
    }
    printf "%14s  of %d runs, %d failed and %d warned\n", sigmas[s], stocks, runs[sigmas[s], "failed"],
      runs[sigmas[s], "warned"]
    status += runs[sigmas[s], "failed"]
  }
  exit status > 0
}
