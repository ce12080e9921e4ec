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
    reproduce("arnau2002", table = 1)
    reproduce("ke2018", table = 2)
    reproduce("sween1965", figure = 11)
    reproduce("sween1965", table = 1, figure = 1)
    reproduce("sorbye2022", figure = 11, data = women)
  })
  expect_warning(reproduce("sween1965", figure = 7, nsim = 100), "`nsim`")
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

test_that("every table prints in its paper's layout, from its own simulation", {
  skip_on_cran()
  withr::local_seed(1)
  tables <- list(
    solanas2010 = 1:7, ke2018 = c(1, 3, 4), sorbye2022 = 1:4, sween1965 = 1:3
  )
  for (paper in names(tables)) {
    for (table in tables[[paper]]) {
      result <- do.call(reproduce, c(
        list(paper, table = table, nsim = 100), if (paper == "ke2018") c(B = 39)
      ))
      expect_equal(unique(result$table), paste("Table", table))
      lines <- capture.output(print(result))
      expect_lte(max(nchar(lines)), 80)
      # Each value has a cell of its own, with its mark.
      ours <- gregexpr(" \\(<?-?[0-9]+[.][0-9]+\\).?", lines)
      cells <- unlist(regmatches(lines, ours))
      expect_length(cells, nrow(attr(result, "layout")))
      expect_equal(sum(endsWith(cells, "*")), sum(result$misprint))
      expect_equal(
        sum(endsWith(cells, "!")), sum(!result$agrees & !result$misprint)
      )
    }
  }
  expect_clean_plot(plot(result))
})

test_that("a table has the paper's rows and columns, and marks its cells", {
  withr::local_seed(1)
  withr::local_options(width = 200)
  lines <- capture.output(reproduce("solanas2010", table = 1, nsim = 20000))
  expect_match(lines, "Exponential errors +Normal errors +Uniform", all = FALSE)
  cyclic <- grep("^ Cyclic", lines, value = TRUE)
  expect_match(cyclic, "average +0.308 \\(0.3.*0.071 \\(0.08.\\)\\* +0.334")
  expect_output(
    print(reproduce("sween1965", table = 2)), "-0.01 \\(-0.01\\)~.*empty"
  )
  expect_true(all(reproduce("ke2018", table = 1)$agrees))
})

test_that("tables show the values from theory, the weights and small biases", {
  withr::local_seed(1)
  shown <- \(...) capture.output(reproduce(...))
  means <- shown("sween1965", table = 2, nsim = 100)
  expect_match(means, "Lag 1 .* 0.33 \\(0.33\\)$", all = FALSE)
  critical <- grep("Tabled", shown("sween1965", table = 3, nsim = 100))
  expect_length(critical, 6)
  expect_match(shown("ke2018", table = 1), "MA 0.187, 0.095", all = FALSE)
  biases <- shown("sorbye2022", table = 1, nsim = 100)
  expect_match(biases, "-0.0015", all = FALSE)
})

test_that("a filtered table is a plain one", {
  skip_if_not_installed("dplyr")
  table <- reproduce("ke2018", table = 1)
  expect_identical(
    dplyr::filter(table, published > 9), table[table$published > 9, ],
    ignore_attr = "row.names"
  )
})
