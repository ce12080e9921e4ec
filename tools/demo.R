library(shortlag)
set.seed(1)
cat("Vector kernels:", shortlag:::engine_in_use()$simd, "\n")
demo <- expression(
  pautocorr.test(lh, lagmax = 5), round(lag1(lh, "all"), 3),
  biascorrect(x = lh, order = 1)
)
for (call in demo) {
  cat("\n> ", deparse(call), "\n", sep = "")
  print(eval(call))
}
