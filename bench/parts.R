# The studies in validation/. Each of the `parts` makes one table.
library(shortlag)
source("bench/helpers.R")
source("tests/testthat/helper-plain.R")
parts <- list()
for (file in list.files("bench/validation", full.names = TRUE)) source(file)
