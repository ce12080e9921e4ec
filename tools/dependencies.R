# Installs the missing packages among the DESCRIPTION fields named on the
# command line: as Debian's binaries where we may, otherwise from CRAN.
fields <- read.dcf("DESCRIPTION", commandArgs(trailingOnly = TRUE))
wanted <- trimws(sub("[(].*", "", unlist(strsplit(fields, ","))))
absent <- function() {
  wanted[!nzchar(
    vapply(wanted, function(name) system.file(package = name), "")
  )]
}

if (identical(getOption("repos")[["CRAN"]], "@CRAN@") && length(absent()) > 0) {
  utils::chooseCRANmirror(ind = 1)
}

debian_has <- function(packages) {
  known <- system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE)
  paste0("r-cran-", tolower(packages)) %in% known
}

may_use_apt <- nzchar(Sys.which("apt-get")) && R.home() == "/usr/lib/R" &&
  Sys.info()[["effective_user"]] == "root"
if (length(absent()) > 0 && may_use_apt) {
  system2("apt-get", c("update", "-qq"))
  # Debian may still have what the packages that it lacks depend on.
  lacking <- absent()[!debian_has(absent())]
  needs <- if (length(lacking) > 0) {
    tools::package_dependencies(lacking, utils::available.packages())
  }
  binaries <- unique(c(absent(), unlist(needs)))
  system2(
    "apt-get",
    c(
      "install", "-y", "-qq", "--no-install-recommends",
      sprintf("r-cran-%s", tolower(binaries[debian_has(binaries)]))
    ),
    env = "DEBIAN_FRONTEND=noninteractive"
  )
}
if (length(absent()) > 0) {
  utils::install.packages(absent(), .libPaths()[1], Ncpus = 2)
}
if (length(absent()) > 0) {
  stop("Could not install ", toString(absent()), call. = FALSE)
}
