# Fails if a topic of R/ uses one above it. A file's prefix names its topic.
# These are the floors from the top, and within a floor from the left.
floors <- list(
  c("shortlag", "stored"),
  c("reproduce", "planning", "study", "data"),
  "pool",
  c(
    "crosslag", "relation", "trend", "slope", "randomisation", "condition",
    "its", "biascorrect", "pautocorr", "lag1"
  ),
  "doubt",
  c("regression", "family", "ar", "model"),
  c("cases", "result", "plot"),
  c("input", "calendar"),
  c("class", "engine", "table", "check", "errors", "text", "constants")
)
topics <- unlist(floors)

# The `name`, `file` and height of everything that the files define, and what
# each one `uses`.
definitions <- function(files) {
  unlist(recursive = FALSE, lapply(names(files), function(file) {
    height <- -match(sub("[-.].*", "", file), topics)
    if (is.na(height)) stop(file, " belongs to no floor.", call. = FALSE)
    assignments <- Filter(\(x) is.call(x) && x[[1]] == "<-", files[[file]])
    lapply(assignments, function(x) {
      list(
        name = as.character(x[[2]]), file = file, height = height,
        uses = codetools::findGlobals(as.function(list(x[[3]])))
      )
    })
  }))
}

upward_uses <- function(files) {
  all <- definitions(files)
  names(all) <- vapply(all, `[[`, "", "name")
  unlist(lapply(unname(all), function(user) {
    used <- all[intersect(user$uses, names(all))]
    above <- Filter(\(x) x$height > user$height, used)
    sprintf(
      "R/%s: %s uses %s, from R/%s above it.", user$file, user$name,
      names(above), vapply(above, `[[`, "", "file")
    )
  }))
}

paths <- list.files("R", "[.]R$", full.names = TRUE)
files <- stats::setNames(lapply(paths, parse), basename(paths))
found <- upward_uses(files)
writeLines(found)

planted <- list(`text-planted.R` = expression(planted <- \() its_test()))
if (length(upward_uses(c(files, planted))) != length(found) + 1) {
  stop("The check missed a call upwards that was planted.", call. = FALSE)
}

# Only an exported function or method may look at its own call. It does that
# through the two files that know how, or itself if it starts with begin().
frame_readers <- c(
  "parent.frame", "sys.call", "sys.function", "sys.frames", "match.call"
)
prying <- Filter(function(x) {
  any(frame_readers %in% x$uses) && !any(startsWith(x$uses, "begin")) &&
    !x$file %in% c("check-entry.R", "input-call.R", "data.R")
}, definitions(files))
prying <- vapply(prying, `[[`, "", "name")
writeLines(sprintf("%s reads a frame or the stack.", prying))

# A second definition would silently replace the first.
defined <- vapply(definitions(files), `[[`, "", "name")
twice <- unique(defined[duplicated(defined)])
writeLines(sprintf("%s is defined twice.", twice))
quit(status = as.integer(length(c(found, prying, twice)) > 0))
