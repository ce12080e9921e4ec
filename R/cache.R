# Calibrations are deterministic, so keeping them changes nothing but the time.
cache_limits <- list(entries = 256, bytes = 2^26)

# The value kept under `key`, or else `value`, which is then kept in place of
# the oldest entries.
cached <- function(key, value) {
  hit <- the$cache[[key]]
  if (!is.null(hit)) {
    return(hit$value)
  }
  entry <- list(value = value, bytes = as.double(utils::object.size(value)))
  cache <- c(stats::setNames(list(entry), key), the$cache)
  bytes <- cumsum(vapply(cache, `[[`, 0, "bytes"))
  kept <- min(max(1, sum(bytes <= cache_limits$bytes)), cache_limits$entries)
  the$cache <- cache[seq_len(kept)]
  value
}

# Calibrations draw from fixed streams, never from R's generator.
internal_seed <- function(purpose) {
  purposes <- c("polynomial", "correction", "interval", "its")
  c(0, match(purpose, purposes))
}
