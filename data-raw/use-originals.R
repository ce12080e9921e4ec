# For a maintainer who may redistribute the originals: `make originals` puts
# them in data/ in place of the simulated stand-ins, and rewrites their help.
library(shortlag)

titles <- c(
  daily.moral = "Fifty days of moral affect",
  hokkaido.voles = "Gray-sided voles in two districts of Hokkaido"
)
help <- character()
for (name in names(titles)) {
  original <- original_data(name)
  assign(name, original)
  save(list = name, file = paste0("data/", name, ".rda"), compress = "xz")
  lines <- c(
    titles[[name]], "", "The original data, as [original_data()] returns them.",
    "", strwrap(paste("@source", attr(original, "citation")), 76), "@examples",
    paste0("head(", name, ")")
  )
  help <- c(help, "", trimws(paste("#'", lines)), paste0("\"", name, "\""))
}
writeLines(help[-1], "R/data.R")
cat(
  "Done. README.md and the test of the stand-ins still call them simulated.\n"
)
