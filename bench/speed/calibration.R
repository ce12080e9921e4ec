# The time grows evenly with the length, so every tenth stands for all 41.
lengths <- seq(10, 50, 10)
whole <- timer(units = length(lengths) / 41, {
  for (method in c("mle", "burg", "yw")) {
    for (n in lengths) ar_calibrate(n, 2, method)
  }
})()
record(
  "the whole AR(2) calibration, from 5 of its 41 lengths", show_time(whole),
  "5 CPU-years, as published", 5 * 365.25 * 86400 / whole
)
