# `make validation`: the measured sizes, powers and coverages of the validation
# vignette, written to inst/measured. It takes several hours;
# `make validation JOBS=its-size` runs one part.
library(shortlag)
source("bench/helpers.R")
for (name in c("plain", "platforms", "schedules")) {
  source(paste0("tests/testthat/helper-", name, ".R"))
}
parts <- list()

for (file in list.files("bench/validation", full.names = TRUE)) {
  source(file)
}

parts$reproductions <- function() {
  stack(c("ke2018", "sorbye2022"), function(paper) {
    rows <- as.data.frame(reproduce(paper))
    rows[4:5] <- signif(rows[4:5], 4)
    cbind(paper, rows[-7])
  })
}

wanted <- commandArgs(trailingOnly = TRUE)
options(width = 120)
for (name in if (length(wanted) > 0) wanted else names(parts)) {
  set.seed(1)
  table <- parts[[name]]()
  keep_table(table, name)
  cat("\n", name, "\n", sep = "")
  print(head(table, 20), row.names = FALSE)
}
