# Rscript compile.R MODEL.stan COMPILED.rds
files <- commandArgs(trailingOnly = TRUE)
flags <- tempfile()
writeLines(paste0(c("CXXFLAGS", "CXX14FLAGS", "CXX17FLAGS"), " = -O3 -w"), flags)
Sys.setenv(R_MAKEVARS_USER = flags)
saveRDS(rstan::stan_model(files[1], boost_lib = "/usr/include"), files[2])
