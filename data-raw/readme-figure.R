# Draws the picture in README.md, by running its example.
readme <- readLines("README.md")
library(shortlag)
start <- max(which(readme == "```r"))
example <- readme[start + seq_len(match("```", readme[-seq_len(start)]) - 1)]
png("man/figures/words.png", 1200, 480, res = 150)
par(mar = c(2.5, 4.2, 1.5, 1))
eval(parse(text = example))
invisible(dev.off())
