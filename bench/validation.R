# `make validation`: the sizes, powers and coverages of the validation guide,
# written to inst/measured. It needs SHORTLAG_DATA for the real series.
# `make validation JOBS=fields` makes one table.
source("bench/parts.R")

parts$reproductions <- function() {
  stack(c("ke2018", "sorbye2022"), function(paper) {
    rows <- as.data.frame(reproduce(paper))
    rows[4:5] <- signif(rows[4:5], 4)
    cbind(paper, rows[-7])
  })
}

for (name in wanted_jobs(names(parts))) {
  set.seed(1)
  taken <- seconds(\() keep_table(parts[[name]](), name))
  cat(name, ": ", show_time(taken), "\n", sep = "")
}
