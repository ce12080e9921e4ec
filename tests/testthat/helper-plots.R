# What a plot drew on its last page, from R's display list: for each panel its
# `xlim` and `ylim`, its titles `main`, `xlab` and `ylab`, the `points` and
# `lines` of its data, and any other `text`, such as a legend's.
drawn_panels <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  code
  calls <- lapply(grDevices::recordPlot()[[1]], \(entry) as.list(entry[[2]]))
  routine <- vapply(calls, \(call) c(call[[1]]["name"][[1]], "")[1], "")
  panel <- cumsum(routine == "C_plot_new")
  lapply(seq_len(max(panel)), function(k) {
    of <- function(name) calls[panel == k & routine == name]
    title <- function(place) {
      text <- unlist(lapply(of("C_title"), \(call) as.character(call[[place]])))
      paste(text, collapse = "")
    }
    drawn <- function(type) {
      own <- Filter(\(call) call[[3]] %in% c(type, "o"), of("C_plotXY"))
      lapply(own, \(call) call[[2]][c("x", "y")])
    }
    list(
      xlim = as.double(of("C_plot_window")[[1]][[2]]),
      ylim = as.double(of("C_plot_window")[[1]][[3]]),
      main = title(2), xlab = title(4), ylab = title(5),
      points = drawn("p"), lines = drawn("l"),
      text = trimws(unlist(c(
        lapply(of("C_text"), \(call) as.character(call[[3]])),
        lapply(of("C_mtext"), `[[`, 2)
      )))
    )
  })
}

# One set of the panel's points is at `x` and `y`, and lies within its limits.
expect_shows <- function(panel, x, y) {
  wanted <- list(x = as.double(x), y = as.double(y))
  same <- \(points) isTRUE(all.equal(points, wanted, check.attributes = FALSE))
  expect_true(any(vapply(panel$points, same, NA)))
  expect_contained <- function(values, limits) {
    expect_true(all(values >= min(limits) & values <= max(limits)))
  }
  expect_contained(wanted$x, panel$xlim)
  expect_contained(wanted$y, panel$ylim)
}
