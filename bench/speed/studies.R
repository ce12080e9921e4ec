# Simulation studies under each kind of errors, against AR(1) errors.
study <- function(..., nsim = 1000) {
  run <- \() study_its(c(12, 12), 0.3, nsim = nsim, ...)
  cold(run(), units = nsim / 1000)
}
counts <- \(...) study(family = "count", mean_count = 10, ...)
jobs <- list(
  `typical errors` = study(), `robust errors` = study(errors = "robust"),
  `counts, typical errors` = counts(),
  `counts, robust errors` = counts(errors = "robust", nsim = 200)
)
for (job in names(jobs)) {
  cost(
    paste("study_its(), 1,000 series of 24 points:", job), jobs[[job]],
    "AR(1) errors", study(errors = "ar1"), rounds = 3
  )
}
