# Studies of counts against the same of Gaussian values, with robust errors.
study_cost <- function(job, counts, gaussian) {
  runs <- lapply(list(counts, gaussian), function(run) {
    list(cold = timer(c(forget(), run())), again = timer(run()))
  })
  for (when in c("cold", "again")) {
    cost(
      paste0(job, if (when == "again") ", again"), runs[[1]][[when]],
      "Gaussian", runs[[2]][[when]], rounds = 5
    )
  }
}

for (sizes in list(c(12, 12), c(24, 24))) {
  study_cost(
    paste("study_its(), 1,000 series of", sum(sizes), "counts"),
    \() study_its(sizes, 0.3, nsim = 1000, family = "count", mean_count = 10),
    \() study_its(sizes, 0.3, nsim = 1000, errors = "robust")
  )
}
for (mean in c(1, 10)) {
  study_cost(
    paste("study_condition(), 1,000 series of 20 counts near", mean),
    \() study_condition(c(8, 12), 0.3, nsim = 1000, mean_count = mean),
    \() study_condition(c(8, 12), 0.3, nsim = 1000)
  )
}
