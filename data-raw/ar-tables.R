# Makes the correction tables in R/sysdata.rda, at the paper's grids and its
# 10,000 series a node:
#
#   make install && R_LIBS=.build/library Rscript data-raw/ar-tables.R
#
# Each calibration has its own seed and is saved as it ends, so an interrupted
# run resumes. Delete .build/ar-tables to start afresh.
library(shortlag)

folder <- ".build/ar-tables"
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

calibration <- function(n, order, method, trend) {
  file <- file.path(folder, paste0(paste(order, method, trend, n), ".rds"))
  if (!file.exists(file)) {
    code <- match(method, c("mle", "burg", "yw"))
    set.seed(1000 * n + 100 * order + 10 * code + trend, "Mersenne-Twister")
    seconds <- system.time(
      made <- ar_calibrate(n, order, method, trend = trend)
    )
    attr(made, "seconds") <- seconds[["elapsed"]]
    saveRDS(made, paste0(file, ".part"))
    file.rename(paste0(file, ".part"), file)
  }
  readRDS(file)
}

designs <- expand.grid(
  method = c("mle", "burg", "yw"), trend = c(FALSE, TRUE), order = 1:2,
  stringsAsFactors = FALSE
)
ar_tables <- list()
for (i in seq_len(nrow(designs))) {
  design <- designs[i, ]
  n <- c(c(8, 10)[design$order]:50, 60, 75, 100, 150, 250, 500)
  made <- lapply(n, calibration, design$order, design$method, design$trend)
  surfaces <- simplify2array(lapply(made, function(x) cbind(x$beta, x$theta)))
  name <- paste(design$order, design$method, design$trend)
  # Six digits are far finer than the Monte Carlo error, and compress well.
  ar_tables[[name]] <- list(n = n, surfaces = signif(surfaces, 6), nsim = 10000)
  seconds <- vapply(made, attr, 0, "seconds")
  cat(name, "took", round(sum(seconds[n <= 50])), "s up to n = 50\n")
}
save(ar_tables, file = "R/sysdata.rda", compress = "xz")
