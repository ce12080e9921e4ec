# Calibrations are deterministic, so keeping them changes nothing but the time.
cache_limits <- list(entries = 4096, bytes = 2^26)

# The value kept under `key`, which is any R object, or else `value`, which is
# then kept. The cache has two halves: when the newer is full, the older goes.
cached <- function(key, value) {
  if (is.null(the$cache)) {
    the$cache <- list(newer = utils::hashtab(), older = NULL, bytes = 0)
  }
  hit <- utils::gethash(the$cache$newer, key)
  if (is.null(hit) && !is.null(the$cache$older)) {
    hit <- utils::gethash(the$cache$older, key)
  }
  if (!is.null(hit)) {
    return(hit)
  }
  bytes <- unclass(utils::object.size(list(key, value)))
  full <- the$cache$bytes + bytes > cache_limits$bytes / 2 ||
    utils::numhash(the$cache$newer) >= cache_limits$entries / 2
  if (full) {
    the$cache <- list(
      newer = utils::hashtab(), older = the$cache$newer, bytes = 0
    )
  }
  the$cache$bytes <- the$cache$bytes + bytes
  utils::sethash(the$cache$newer, key, value)
  value
}

# Calibrations draw from fixed streams, never from R's generator.
internal_seed <- function(purpose) {
  purposes <- c("polynomial", "correction", "interval", "its")
  c(0, match(purpose, purposes))
}
