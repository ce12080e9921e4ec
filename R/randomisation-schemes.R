# The ways to draw a schedule. Each has
#   takes    the arguments that describe it
#   orders   whether chance decided which condition came first
#   read     checks those and the `cases`' schedules; returns the `scheme` and
#   the
#            `cases` with whatever they gain
#   chains   for each case, its `sessions` that compare a `pair` of conditions,
#            and the `moves` of each; see src/resample/schedules.h
#   words    how the schedule was drawn
scheme_named <- function(name) {
  each <- function(chain) {
    \(scheme, cases, pair) lapply(cases, \(case) chain(scheme, case, pair))
  }
  switch(name,
    free = list(
      takes = "max_run", orders = TRUE, read = read_free,
      chains = each(free_chain), words = function(scheme) {
        paste0("in a free order", if (!is.null(scheme$max_run)) {
          paste(" with runs of at most", scheme$max_run)
        })
      }
    ),
    blocks = list(
      takes = "block", orders = TRUE, read = read_blocks,
      chains = each(block_chain),
      words = \(scheme) paste("in blocks of", scheme$block)
    ),
    start = list(
      takes = c("min_length", "starts"), orders = FALSE, read = read_starts,
      chains = each(start_chain), words = function(scheme) {
        paste0(
          "in phases",
          if (!is.null(scheme$min_length)) {
            paste(" of at least", enumerate(scheme$min_length))
          },
          if (scheme$starts) " that could begin at the given times"
        )
      }
    ),
    cases = list(
      orders = FALSE, read = read_dealt, chains = each(dealt_chain),
      words = function(scheme) {
        paste("with the", listing("start", scheme$times), "dealt out")
      }
    ),
    listed = list(
      orders = TRUE, read = read_listed, chains = listed_chains,
      words = function(scheme) {
        paste("from a list of", counted(nrow(scheme$list), "schedule"))
      }
    )
  )
}

scheme_names <- c("free", "blocks", "start", "cases")

# The scheme's `name`, with the `given` arguments and any `list` of schedules.
check_scheme <- function(scheme, given) {
  if (is.null(scheme)) {
    stop_shortlag(
      "argument", "`scheme` is missing. Say how the schedule was drawn: ",
      enumerate(c(quoted(scheme_names), "a matrix of the possible ones"), "or"),
      ". If it was not drawn at random, use condition_test()."
    )
  }
  listed <- is.matrix(scheme) || is.data.frame(scheme)
  if (listed) {
    check_size(prod(dim(scheme)), "The rows of `scheme` times its columns")
    scheme <- as.matrix(scheme)
  }
  if (if (listed) !is.atomic(scheme) else length(scheme) != 1) {
    stop_argument("scheme", "one string, or a matrix of schedules", scheme)
  }
  name <- if (listed) "listed" else check_choice(scheme, scheme_names, "scheme")
  given <- non_null(given)
  unused <- setdiff(names(given), scheme_named(name)$takes)
  if (length(unused) > 0) {
    owner <- Find(\(name) unused[1] %in% scheme_named(name)$takes, scheme_names)
    stop_shortlag(
      "argument", "`", unused[1], "` is only for `scheme = \"", owner, "\"`. ",
      "For any other rule, list the possible schedules in a matrix."
    )
  }
  c(list(name = name), given, if (listed) list(list = scheme))
}

# The state that follows each one; NA if there is none.
new_moves <- function(untreated, treated) {
  moves <- as.integer(c(untreated, treated))
  replace(moves, is.na(moves), 0L)
}

# Makes the last session lead to state 1 from those that `end` well.
end_moves <- function(moves, end) {
  last <- length(moves)
  moves[[last]] <- c(0L, end)[1L + moves[[last]]]
  moves
}

# A state for each row of `treated`, which has only that path.
fixed_moves <- function(treated) {
  rows <- seq_len(nrow(treated))
  moves <- lapply(seq_len(ncol(treated)), function(session) {
    kept <- rows * treated[, session]
    c(rows - kept, kept)
  })
  end_moves(moves, rows > 0)
}
