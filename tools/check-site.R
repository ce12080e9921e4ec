# Fails unless the site's index lists every help topic and every guide.
site <- yaml::read_yaml("_pkgdown.yml")
listed <- function(sections) unlist(lapply(sections, `[[`, "contents"))
topics <- sub("[.]Rd$", "", list.files("man", "[.]Rd$"))
guides <- sub("[.]Rmd$", "", list.files("vignettes", "[.]Rmd$"))
differences <- function(x, y) c(setdiff(x, y), setdiff(y, x))
odd <- c(
  differences(topics, listed(site$reference)),
  differences(guides, listed(site$articles))
)
if (length(odd) > 0) {
  stop("_pkgdown.yml and the package differ in: ", toString(odd), call. = FALSE)
}
