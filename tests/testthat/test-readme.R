readme_lines <- function() {
  # R CMD check keeps the sources in another place than a checkout does.
  places <- test_path("..", "..", c(".", "00_pkg_src/shortlag"), "README.md")
  skip_if_not(any(file.exists(places)), "the README is not at hand")
  readLines(places[file.exists(places)][1], encoding = "UTF-8")
}

test_that("each R block of the README prints what it shows", {
  readme <- readme_lines()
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

measured <- function(name) {
  read.csv(system.file("measured", paste0(name, ".csv"), package = "shortlag"))
}

test_that("every measured table names the version that made it", {
  files <- list.files(system.file("measured", package = "shortlag"), "csv$")
  versions <- measured("versions")
  expect_setequal(paste0(c(versions$table, "versions"), ".csv"), files)
  expect_lte(nrow(versions), 40)
  release <- format(packageVersion("shortlag")[, 1:3])
  expect_true(all(package_version(versions$version) >= release))
})

# The ends of ranges such as "4.2 to 5.5".
ends_of <- function(ranges) {
  range(as.double(unlist(strsplit(unlist(ranges), " to "))))
}

# What the rows of a table under `heading` say after their first cell, in turn.
expect_rows <- function(heading, ...) {
  lines <- readme_lines()
  lines <- lines[-seq_len(match(heading, lines))]
  lines <- lines[cumsum(startsWith(lines, "## ")) == 0]
  rows <- sub("^[|][^|]*", "", grep("^[|]", lines, value = TRUE)[-(1:2)])
  numbers <- list(...)
  expect_length(rows, length(numbers))
  for (k in seq_along(rows)) {
    text <- gsub("`[^`]*`", "", rows[k])
    said <- regmatches(text, gregexpr("[0-9,]*[0-9](\\.[0-9]+)?", text))[[1]]
    digits <- nchar(sub("^[^.]*[.]?", "", said))
    expect_length(said, length(numbers[[k]]))
    off <- abs(as.double(gsub(",", "", said)) - unlist(numbers[[k]]))
    expect_true(all(off <= 0.5001 * 10^-digits), label = rows[k])
  }
}

test_that("the README's limits are those that were measured", {
  limits <- measured("its-limits")
  noisy <- subset(measured("ar-reliability"), n == 50 & reliability == 0.8)
  cycles <- subset(measured("relations"), startsWith(world, "cycles") & n == 10)
  expect_rows(
    "## Limits",
    measured("typical-limits")[4, c("typical.size", "robust.size")],
    limits[2, c("typical", "robust")], limits$typical[5:6], limits$typical[3],
    max(cycles$shortlag), c(100, measured("crosslag-noise")$pool[2]),
    c(1, noisy$ignored, 50, ends_of(noisy$known)[1])
  )
  apart <- as.double(strsplit(measured("condition-real")$apart[1], " of ")[[1]])
  expect_match(
    paste(readme_lines(), collapse = " "),
    sprintf("misses %d of +%d real", diff(apart), apart[2])
  )
})

test_that("and so are its headline results", {
  numbers <- \(text) as.double(unlist(strsplit(text, "[^0-9.]+")))
  ar1 <- subset(measured("ar-coverage"), series == "normal" & n == 30)[1, ]
  noise <- measured("real-noise")
  noise <- noise[noise$study == "AB, gradual" & noise$test != "robust", ]
  wait <- subset(measured("speed-regressions"), endsWith(job, "real series"))
  fields <- subset(measured("fields"), values == "logs")
  fields <- lapply(fields[c("average.size", "average.equal")], function(rates) {
    tapply(rates, fields$test, mean)[c("shortlag", "seasonal gls()")]
  })
  expect_rows(
    "## Headline results", fields$average.size, fields$average.equal,
    noise$size, noise$equal,
    c(ends_of(ar1$coverage)[1], ends_of(ar1$published)[1]),
    c(numbers(wait$measured), numbers(sub(".*, ", "", wait$baseline[1])))
  )
})
