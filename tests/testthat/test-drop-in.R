test_that("legends take coordinates", {
  expect_clean_plot(
    plot(
      pautocorr.test(lh),
      legendpos = list(A = c(1, 0.3), B = list(x = 1, y = 0.5))
    )
  )
})

test_that("a wrapper may pass on a whole default `method`", {
  expect_equal(
    biascorrect(0.4, 15, c("yw", "mle", "burg", "cmle")), biascorrect(0.4, 15)
  )
  every <- c("all", "asymptotic", "bartlett", "surrogate", "vmb")
  expect_equal(
    withr::with_seed(1, pautocorr.test(lh, method = every)),
    withr::with_seed(1, pautocorr.test(lh))
  )
})

test_that("of several columns the first is tested, with a warning", {
  tables <- list(cbind(a = lh, b = rev(lh)), data.frame(a = c(lh), b = "text"))
  for (x in tables) {
    expect_warning(
      result <- pautocorr.test(x, method = "asymptotic"),
      "only the first, \"a\"",
      class = "shortlag_warning_columns"
    )
    expect_equal(result$estimate[, 1], plain_acf(lh, 3))
  }
})

test_that("the default lagmax fits five points", {
  expect_equal(nrow(pautocorr.test(lh[4:8])$estimate), 2)
})

test_that("an object of the pautocorr package prints, tabulates and plots", {
  for (method in c("all", "surrogate", "asymptotic")) {
    ours <- pautocorr.test(lh, 4, method)
    theirs <- structure(ours[c("acf.res", "pacf.res")], class = "pautocorr")
    columns <- c(
      "type", "lag", "method", "estimate", "lower", "upper", "significant"
    )
    rows <- subset(as.data.frame(ours), method != "studentized")
    expect_equal(c(as.data.frame(theirs)[columns]), c(rows[columns]))
    expect_output(print(theirs), "The ACF differs from chance at lag 1")
    expect_clean_plot(plot(theirs))
  }
})

test_that("our methods survive the loading of that package", {
  skip_on_cran()
  # A stand-in with the same name and a plot method, but none of its code.
  folder <- withr::local_tempdir()
  dir.create(file.path(folder, "pautocorr", "R"), recursive = TRUE)
  write <- function(file, ...) {
    writeLines(c(...), file.path(folder, "pautocorr", file))
  }
  write("DESCRIPTION", "Package: pautocorr", "Version: 0.0.1")
  write("NAMESPACE", "S3method(plot, pautocorr)", "export(plot.pautocorr)")
  write("R/plot.R", "plot.pautocorr <- function(x, ...) stop('not ours')")
  library <- withr::local_tempdir()
  tools::Rcmd(
    c(
      "INSTALL", "--no-test-load", "-l",
      shQuote(c(library, file.path(folder, "pautocorr")))
    ),
    stdout = FALSE, stderr = FALSE
  )
  stand_in <- dir(library)
  suppressMessages(library(stand_in, lib.loc = library, character.only = TRUE))
  withr::defer(unloadNamespace(stand_in))
  result <- pautocorr.test(lh)
  expect_clean_plot(
    eval(quote(plot(result)), list(result = result), globalenv())
  )
})
