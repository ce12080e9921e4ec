whole <- timer(for (method in c("mle", "burg", "yw")) {
  for (n in 10:50) ar_calibrate(n, 2, method)
})()
record(
  "the whole AR(2) calibration", show_time(whole), "5 CPU-years, as published",
  5 * 365.25 * 86400 / whole
)
