test_that("each R block of the README prints what it shows", {
  # R CMD check keeps the sources in another place than a checkout does.
  places <- test_path("..", "..", c(".", "00_pkg_src/shortlag"), "README.md")
  skip_if_not(any(file.exists(places)), "the README is not at hand")
  readme <- readLines(places[file.exists(places)][1], encoding = "UTF-8")
  starts <- which(readme == "```r")
  expect_gte(length(starts), 1)
  withr::local_pdf(NULL)
  workspace <- new.env(parent = globalenv())
  for (start in starts) {
    block <- readme[start + seq_len(match("```", readme[-seq_len(start)]) - 1)]
    printed <- capture.output(
      source(exprs = parse(text = block), local = workspace, print.eval = TRUE)
    )
    shown <- sub("^#> ?", "", grep("^#>", block, value = TRUE))
    expect_equal(trimws(printed, "right"), shown)
  }
})
