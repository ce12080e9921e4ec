test_that("all 1,200 sound cells of Solanas et al. agree, and no misprint", {
  skip_on_cran()
  withr::local_seed(1)
  result <- reproduce("solanas2010")
  cells <- result[result$table != "delta", ]
  expect_equal(sum(cells$agrees & !cells$misprint), 1200)
  expect_lte(max(cells$tolerance), 0.01)
  expect_equal(sum(cells$misprint & startsWith(cells$note, "misprint")), 15)
  corrected <- as.numeric(sub(".* ", "", cells$note[cells$misprint]))
  expect_within(cells$reproduced[cells$misprint], corrected, 0.005)
  expect_fits_screen(result)
  expect_clean_plot(plot(result))
})

test_that("Arnau and Bono's polynomials agree", {
  withr::local_seed(1)
  result <- reproduce("arnau2002", nsim = 20000)
  expect_equal(result$agrees, rep(TRUE, 11))
  expect_s3_class(result[1:2, ], "data.frame", exact = TRUE)
  again <- reproduce("arnau2002", nsim = 20000)
  expect_true(all(again$reproduced != result$reproduced))
})

test_that("Ke and Zhang's figures and tables agree", {
  skip_on_cran()
  withr::local_seed(1)
  result <- reproduce("ke2018", nsim = 200, B = 499)
  expect_equal(nrow(attr(result, "study")), 5 * 27 * 3 * 11)
  expect_equal(nrow(result), 11 + 16)
  expect_equal(result$agrees, rep(TRUE, 27))
  tables <- result[startsWith(result$table, "Table"), ]
  expect_equal(
    abs(tables$published) <= tables$tolerance, nzchar(tables$note)
  )
  expect_lte(sum(nzchar(tables$note[tables$table == "Table 4"])), 3)
  count <- function(test) result$reproduced[grep(test, result$figure)[1]]
  expect_lt(count("surrogate, off"), 20)
  expect_gt(min(count("bartlett"), count("vmb, liberal")), 60)
  expect_fits_screen(result)
})

test_that("bad arguments are named", {
  expect_refusals({
    reproduce("box1970")
    reproduce("arnau2002", 500)
    reproduce("arnau2002", nsim = 10)
  })
})

test_that("Sween and Campbell's tables agree within three standard errors", {
  withr::local_seed(1)
  result <- reproduce("sween1965")
  expect_equal(result$agrees, rep(TRUE, 140))
  expect_clean_plot(plot(result))
})

test_that("the tables of Sorbye et al. agree", {
  skip_on_cran()
  withr::local_seed(1)
  result <- reproduce("sorbye2022", nsim = 500)
  expect_equal(nrow(result), 176)
  expect_setequal(result$table, paste("Table", 1:4))
  # The one figure that the validation guide reports as disagreeing.
  known <- result$table == "Table 3" &
    result$figure == "variance, corrected yw, n 15"
  expect_equal(result$figure[!result$agrees & !known], character())
  expect_match(
    result$note[grep("rmse", result$figure)], "mean of roots .*printed"
  )
})
