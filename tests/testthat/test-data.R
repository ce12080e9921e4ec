as_url <- function(path) {
  paste0("file://", normalizePath(path, "/", mustWork = FALSE))
}

test_that("the stand-ins are marked simulated, and have the papers' shape", {
  expect_true(
    attr(daily.moral, "simulated") && attr(hokkaido.voles, "simulated")
  )
  expect_equal(dim(daily.moral), c(50, 7))
  expect_equal(
    daily.moral$daily.moral, rowSums(daily.moral[1:6]), ignore_attr = TRUE
  )
  fits <- biascorrect(
    log(density) ~ year | site, data = hokkaido.voles, order = 2
  )
  cycles <- cycle_length(fits)
  expect_length(cycles, 85)
  expect_within(mean(!is.na(cycles)), 2 / 3, 0.1)
  expect_within(median(cycles, na.rm = TRUE), 4.1, 0.4)
})

test_that("Ke and Zhang's appendix runs", {
  data("daily.moral", envir = environment())
  adjusted <- weekly_residuals(daily.moral[, "daily.moral"])
  expect_output(
    res <- pautocorr.test(
      adjusted, lagmax = 15, alpha = 0.05, B = 2000, print = TRUE
    ),
    "Lag15"
  )
  expect_clean_plot(plot(res))
})

test_that("the originals come in the shape of the stand-ins", {
  diary <- original_data("daily.moral", real_data(), download = FALSE)
  expect_identical(c(diary[0, ]), c(daily.moral[0, ]))
  expect_match(attr(diary, "citation"), "Hardy")
  voles <- original_data("hokkaido.voles", download = FALSE)
  expect_identical(c(voles[0, ]), c(hokkaido.voles[0, ]))
  districts <- read.csv(real_data("hokkaido-two-districts.csv"))
  expect_equal(voles$density, c(districts$district15, districts$district39))
})

test_that("a download is checked, kept whole, and not repeated", {
  url <- as_url(real_data("daily.moral.RData"))
  dir <- file.path(withr::local_tempdir(), "new")
  fetched <- original_data("daily.moral", dir, url = url)
  expect_equal(list.files(dir), "daily.moral.RData")
  expect_identical(
    original_data("daily.moral", dir, url = as_url("absent")), fetched
  )
})

test_that("a failed or damaged download leaves nothing, and says what to do", {
  dir <- withr::local_tempdir()
  other <- withr::local_tempfile(lines = "not the diary")
  get <- function(...) original_data("daily.moral", ...)
  expect_refusal(
    get(dir, url = as_url(file.path(dir, "absent"))), "download", "offline"
  )
  expect_refusal(get(dir, url = as_url(other)), "checksum", "discarded")
  expect_refusal(get(dir, download = FALSE), "download", "does not exist")
  expect_refusal(
    get(file.path(other, "x"), url = as_url(other)), "download", "Cannot write"
  )
  expect_length(list.files(dir), 0)
  file.copy(other, file.path(dir, "daily.moral.RData"))
  expect_refusal(get(dir, download = FALSE), "checksum", "Delete it")
  expect_refusal(get(NA, download = FALSE), "argument", "`dir`")
})

test_that("without SHORTLAG_DATA the folder is the user's cache", {
  withr::local_envvar(SHORTLAG_DATA = NA)
  expect_equal(default_data_dir(), tools::R_user_dir("shortlag", "cache"))
})

test_that("a stand-in says once that it is simulated, however it is used", {
  before <- the$announced
  withr::defer(the$announced <- before)
  uses <- expression(
    daily.moral[, "daily.moral"], daily.moral$empxm, daily.moral[[1]],
    with(daily.moral, empxm), capture.output(daily.moral), head(daily.moral),
    lag1(density ~ year | site, data = hokkaido.voles)
  )
  for (use in uses) {
    the$announced <- NULL
    expect_message(
      eval(use), "simulated stand-in.*original_data",
      class = "shortlag_message_simulated"
    )
    expect_silent(eval(use))
  }
  expect_s3_class(daily.moral[1:5, ], "data.frame", exact = TRUE)
  expect_true(attr(subset(hokkaido.voles, site < 3), "simulated"))
})

test_that("the 85 sites are read in the layout that the user names", {
  file <- withr::local_tempfile(fileext = ".csv")
  read <- function(table, columns) {
    write.csv(table, file, row.names = FALSE)
    original_data("hokkaido.voles", columns = columns, file = file)
  }
  # The simulated sites stand in for the file.
  long <- setNames(hokkaido.voles[], c("Plot", "Year", "Fall N"))
  named <- c(site = "Plot", year = "Year", density = "Fall N")
  expect_equal(c(read(long, named)), c(hokkaido.voles))
  given <- original_data("hokkaido.voles", columns = named, file = long)
  expect_equal(c(given), c(hokkaido.voles))
  expect_null(attr(read(long, named), "simulated"))
  wide <- matrix(long[[3]], 31, dimnames = list(paste0("F", 1962:1992), 1:85))
  by_site <- read(
    cbind(id = 1:85, t(wide)), list(site = "id", density = rownames(wide))
  )
  expect_equal(c(by_site), c(hokkaido.voles))
  by_year <- read(
    cbind(t = 1962:1992, wide), list(year = "t", density = colnames(wide))
  )
  expect_equal(c(by_year)[-1], c(hokkaido.voles)[-1])

  expect_refusal(read(long, NULL), "argument", "`Plot`, `Year` and `Fall N`")
  expect_refusal(read(long, replace(named, 1, "id")), "argument", "not `id`")
  expect_refusal(read(rbind(long, long), named), "argument", "two seasons")
  expect_refusal(read(log(long), named), "argument", "logs")
  expect_warning(read(long[1:62, ], named), "2 sites")
  unlink(file)
  expect_refusal(
    original_data("hokkaido.voles", file = file), "argument", "does not exist"
  )
})
