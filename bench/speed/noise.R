# AR(2) through noise, on the simulated vole sites, each from an empty cache.
voles <- hokkaido.voles
sites <- split(log(voles$density), voles$site)
rival <- timer(lapply(sites, arima, c(2, 0, 0), method = "ML"), units = 85)
grDevices::pdf(NULL)
for (reliability in c(0.7, NA)) {
  report <- function(site) {
    forget()
    fit <- biascorrect(x = site, order = 2, reliability = reliability)
    utils::capture.output(print(fit))
    plot(fit)
  }
  cost(
    paste0("AR(2), reliability ", reliability, ": fit, print() and plot()"),
    timer(lapply(sites, report), units = 85), "arima()", rival, rounds = 5
  )
}
region <- function() {
  forget()
  pool <- pool_cases(biascorrect(
    log(density) ~ year | site, voles, order = 2, reliability = NA
  ))
  utils::capture.output(print(pool))
  plot(pool)
}
cost(
  "85 sites, reliability NA: fit, pool and show, per site",
  timer(region(), units = 85), "arima()", rival, rounds = 5
)
invisible(grDevices::dev.off())
