# shellcheck shell=bash
# Fishway beside JAGS, Stan and R, as a Markdown table. PEERS="cjs read" chooses comparisons: they
# are named in peers/main.R. Stan's models take minutes to compile, and are kept in build/peers.
install_packages g++ jags libboost-dev r-cran-data.table r-cran-posterior r-cran-rjags r-cran-rstan
(
  scratch=$PWD
  cd "$ROOT/tests/bench/peers" || exit
  OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 TMPDIR=$scratch Rscript main.R
)
