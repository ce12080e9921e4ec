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
  expect_identical(diary[0, 1:7], daily.moral[0, 1:7])
  expect_match(attr(diary, "citation"), "Hardy")
  voles <- original_data("hokkaido.voles", download = FALSE)
  expect_identical(voles[0, 1:3], hokkaido.voles[0, 1:3])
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
