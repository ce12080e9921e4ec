library(shortlag)
set.seed(1)
cat("Vector kernels:", shortlag:::engine_in_use()$simd, "\n")
demo <- expression(
  pautocorr.test(lh, lagmax = 5), round(lag1(lh, "all"), 3),
  biascorrect(x = lh, order = 1), lag1_test(lm(LakeHuron ~ time(LakeHuron))),
  its_test(log(window(UKDriverDeaths, 1980)), c(1983, 2)),
  condition_test(window(Nile, 1885, 1912), 1899),
  pool_cases(biascorrect(Wind ~ Day | Month, data = airquality, order = 1))
)
for (call in demo) {
  cat("\n> ", deparse1(call), "\n", sep = "")
  print(eval(call))
}

# The published single-case studies, where the real data are at hand.
corpus <- file.path(Sys.getenv("SHORTLAG_DATA"), "single-case.csv")
if (file.exists(corpus)) {
  corpus <- read.csv(corpus)
  reasons <- unlist(lapply(split(corpus, corpus$study), function(study) {
    suppressMessages(suppressWarnings(
      its_test(value ~ time | case + measure, phase = phase, data = study)
    ))$reason
  }))
  cat("\n", sum(is.na(reasons)), " of ", length(reasons), sep = "")
  cat(" published single-case series were analysed. The others:\n")
  counts <- table(reasons)
  writeLines(strwrap(paste0(counts, ": ", names(counts)), 80, 1, 4))
}
