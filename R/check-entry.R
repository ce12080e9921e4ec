# How every exported function and method begins.

# A misspelt argument is an error, and so is a missing one.
begin <- function(...) {
  frame <- parent.frame()
  enter(frame)
  check_arguments(sys.function(-1), dots_names(...), \(x) is_given(x, frame))
}

# `unknown` are the names in the dots of a call to `f`, and `given(name)` says
# whether that call has an argument.
check_arguments <- function(f, unknown, given) {
  defaults <- formals(f)
  if (length(unknown) > 0) {
    meant <- unlist(Filter(\(names) unknown[1] %in% names, synonyms))
    meant <- intersect(meant, names(defaults))
    stop_shortlag(
      "argument", "Unknown argument ", name_arguments(unknown), ". ",
      if (length(meant) > 0) {
        paste0("This function has ", backticked(meant[1]), " for that.")
      } else {
        "Check the spelling against the help page."
      }
    )
  }
  required <- vapply(defaults, \(x) is.name(x) && !nzchar(x), NA)
  required <- required & !names(defaults) %in% optional_arguments
  for (name in names(defaults)[required]) {
    check_given(!given(name), name)
  }
}

# These have no default, but are not always needed or have their own message.
optional_arguments <- c(
  "...", "parm", "phase", "condition", "predictors", "scheme"
)

# What different analyses, or R's own functions, call one thing.
synonyms <- list(
  c("phase", "condition", "phases", "conditions"), c("family", "scale"),
  c("level", "alpha", "conf.level"), c("nsim", "B"), c("x", "formula"),
  c("level_change", "effect"), c("season", "period"), c("trend", "detrend"),
  c("covariates", "predictors", "xreg", "moderators"), c("lagmax", "lag.max"),
  c("exposure", "offset"), c("onset", "shape"), c("reference", "against"),
  c("n.ahead", "h")
)

# Callers of a generic pass what other methods take, so here it is a warning,
# and none for what they pass as a matter of course: `.routine`.
begin_method <- function(..., .routine = NULL) {
  enter(parent.frame())
  if (...length() > 0) {
    warn_ignored(setdiff(dots_names(...), .routine))
  }
}

# Returns the graphical parameters that apply to the frame of a plot. The data
# are drawn in the package's own colours and symbols.
begin_plot <- function(...) {
  enter(parent.frame())
  names <- dots_names(...)
  known <- grepl(frame_parameters, names)
  warn_ignored(names[!known])
  list(...)[known]
}

frame_parameters <- paste0(
  "^([xy](lim|lab|axp|axs|axt|gap[.]axis)|(cex|col|font)[.](axis|lab|main|sub)",
  "|main|sub|log|ann|axes|asp|frame[.]plot|panel[.](first|last)|adj|bty|family",
  "|fg|lab|las|mgp|tck|tcl|xpd)$"
)

dots_names <- function(...) {
  names(substitute(list(...)))[-1] %||% character(...length())
}

name_arguments <- function(names) {
  enumerate(unique(ifelse(names == "", "without a name", backticked(names))))
}

warn_ignored <- function(names) {
  if (length(names) > 0) {
    warn_shortlag(
      "argument", "The argument ", name_arguments(names), " has no use here, ",
      "and is ignored."
    )
  }
}

# Warns of any of these `names` that a call from capture_call() has.
warn_unused <- function(given, names) {
  warn_ignored(names(non_null(given, intersect(names, names(given$written)))))
}

is_given <- function(name, frame) {
  !eval(call("missing", as.name(name)), frame)
}

# A method's `type`. One that it lacks is ignored, as any other argument is.
check_type <- function(type, types) {
  tryCatch(check_choice(type, types, "type"), shortlag_error = function(error) {
    warn_shortlag("argument", conditionMessage(error), " It is ignored.")
    types[1]
  })
}

enter <- function(frame) {
  the$called <- if (interactive()) proc.time()[[3]]
  use_plain_numbers(frame)
}

# Labels, times and messages are made from numbers, and must come out the same
# under any of the user's options. These hold until `frame` returns.
use_plain_numbers <- function(frame) {
  plain <- getOption("OutDec") == "." && getOption("scipen", 0) == 0 &&
    getOption("digits") == 7 && is.null(getOption("digits.secs"))
  if (!plain) {
    before <- options(OutDec = ".", scipen = 0, digits = 7, digits.secs = NULL)
    restore <- as.call(list(options, before))
    do.call(on.exit, list(restore, TRUE, FALSE), envir = frame)
  }
}
