# Draws the picture in README.md.
library(shortlag)
dir.create("man/figures", showWarnings = FALSE)
png("man/figures/nile.png", 1200, 480, res = 150)
par(mar = c(2.5, 4.2, 1.5, 1))
plot(its_test(window(Nile, 1885, 1912), 1899, trend = FALSE), ylab = "Flow")
invisible(dev.off())
