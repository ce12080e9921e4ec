# Installs the missing packages among the DESCRIPTION fields named on the
# command line: as Debian's binaries where we may, otherwise from CRAN.
fields <- read.dcf("DESCRIPTION", commandArgs(trailingOnly = TRUE))
wanted <- trimws(sub("[(].*", "", unlist(strsplit(fields, ","))))
absent <- function() {
  wanted[!nzchar(
    vapply(wanted, function(name) system.file(package = name), "")
  )]
}

may_use_apt <- nzchar(Sys.which("apt-get")) && R.home() == "/usr/lib/R" &&
  Sys.info()[["effective_user"]] == "root"
if (length(absent()) > 0 && may_use_apt) {
  system2("apt-get", c("update", "-qq"))
  system2(
    "apt-get",
    c(
      "install", "-y", "-qq", "--no-install-recommends",
      paste0("r-cran-", tolower(absent()))
    ),
    env = "DEBIAN_FRONTEND=noninteractive"
  )
}
if (length(absent()) > 0) {
  if (identical(getOption("repos")[["CRAN"]], "@CRAN@")) {
    utils::chooseCRANmirror(ind = 1)
  }
  utils::install.packages(absent(), .libPaths()[1], Ncpus = 2)
}
if (length(absent()) > 0) {
  stop("Could not install ", toString(absent()), call. = FALSE)
}
