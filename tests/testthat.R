library(testthat)
library(shortlag)

test_check("shortlag")
