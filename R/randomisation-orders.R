# The schemes that draw an order of the conditions: free, in blocks, or from a
# list. randomisation-schemes.R says what their functions do.

read_free <- function(scheme, cases, reference) {
  if (!is.null(scheme$max_run)) {
    scheme$max_run <- check_count(scheme$max_run, "max_run", 1, Inf)
    lapply(cases, check_runs, scheme$max_run)
  }
  list(scheme = scheme, cases = cases)
}

check_runs <- function(case, max_run) {
  if (anyNA(case$labels)) {
    stop_unknown_label(case, match(NA, case$labels), "`max_run`")
  }
  runs <- rle(case$labels)
  long <- match(TRUE, runs$lengths > max_run)
  if (!is.na(long)) {
    stop_schedule(
      case, quoted(runs$values[long]), " runs for ", runs$lengths[long],
      " sessions from ", session_time(case, sum(runs$lengths[1:long - 1]) + 1),
      ", and `max_run` is ", max_run, "."
    )
  }
}

# Sessions of another condition, or of an unknown one, keep their places.
free_chain <- function(scheme, case, pair) {
  sessions <- which(case$labels %in% pair)
  moves <- order_moves(
    case$labels[sessions] == pair[2], scheme$max_run %||% Inf,
    c(TRUE, diff(sessions) > 1)
  )
  list(sessions = sessions, moves = moves)
}

# The orders of `treated`. A state is the number treated so far, and the length
# of the run that is going on, negative if untreated. A run begins afresh at a
# session that stands `apart`.
order_moves <- function(treated, max_run = Inf, apart = !treated) {
  total <- sum(treated)
  longest <- if (max_run < max(total, sum(!treated))) max_run else 0
  runs <- c(0, seq_len(longest), -seq_len(longest))
  check_size(
    length(treated) * (total + 1) * length(runs),
    "`max_run` times the square of the number of sessions"
  )
  so_far <- rep(0:total, length(runs))
  state <- function(so_far, run) {
    state <- so_far + 1 + (total + 1) * (match(run * (longest > 0), runs) - 1)
    replace(state, so_far > total, NA)
  }
  after <- function(run) {
    new_moves(
      state(so_far, pmin(run, 0) - 1), state(so_far + 1, pmax(run, 0) + 1)
    )
  }
  tables <- list(after(rep(runs, each = total + 1)), after(0))
  end_moves(tables[1 + apart], so_far == total)
}

read_blocks <- function(scheme, cases, reference) {
  check_given(is.null(scheme$block), "block")
  scheme$block <- check_count(scheme$block, "block", 2, limits$its_length)
  list(scheme = scheme, cases = lapply(cases, fill_blocks, scheme$block))
}

# Missed sessions take the labels that their block lacks. Which takes which
# makes no difference, as they have no values.
fill_blocks <- function(case, size) {
  n <- length(case$labels)
  if (n %% size != 0) {
    stop_schedule(
      case, "its ", n, " sessions are not whole blocks of ", size, ". Give a ",
      "missed first or last session a row with the value NA; if a gap was no ",
      "session, use `step = \"occasion\"`."
    )
  }
  block <- (seq_len(n) - 1) %/% size
  counts <- unclass(table(block, case$labels))
  most <- apply(counts, 2, max)
  if (sum(most) < size) {
    stop_unknown_label(case, match(NA, case$labels), "`block`")
  }
  if (sum(most) > size) {
    stop_uneven_blocks(case, counts, size)
  }
  lacking <- rep(rep(names(most), nrow(counts)), most - t(counts))
  case$labels[is.na(case$labels)] <- lacking
  case
}

stop_uneven_blocks <- function(case, counts, size) {
  late <- match(TRUE, rowSums(apply(counts, 2, cummax)) > size)
  early <- which.max(colSums(pmax(t(counts[1:late, ]), counts[late, ])))
  holds <- function(block) {
    held <- counts[block, ] > 0
    paste0(
      "that from ", session_time(case, (block - 1) * size + 1), " has ",
      enumerate(paste(counts[block, held], quoted(colnames(counts)[held])))
    )
  }
  stop_schedule(
    case, "all blocks of ", size, " must hold the same conditions, but ",
    holds(early), ", and ", holds(late), "."
  )
}

block_chain <- function(scheme, case, pair) {
  sessions <- which(case$labels %in% pair)
  first <- case$labels[sessions[sessions <= scheme$block]]
  moves <- order_moves(first == pair[2])
  list(sessions = sessions, moves = rep_len(moves, length(sessions)))
}

# The `list` becomes a matrix of numbers into its `labels`, a row a schedule.
read_listed <- function(scheme, cases, reference) {
  listed <- scheme$list
  sizes <- lengths(lapply(cases, `[[`, "labels"))
  widths <- c(sum(sizes), if (all(sizes == sizes[1])) sizes[1])
  if (!ncol(listed) %in% widths && nrow(listed) %in% widths) {
    listed <- t(listed)
  }
  if (!ncol(listed) %in% widths) {
    stop_shortlag(
      c("schedule", "argument"), "`scheme` has ",
      counted(ncol(listed), "column"), ", but needs one for each session, ",
      "missed ones too: ", enumerate(unique(widths), "or"), "."
    )
  }
  labels <- session_column(cases, "labels")
  scheme$labels <- union(reference, labels[!is.na(labels)])
  scheme$list <- number_listed(listed, scheme$labels)
  scheme$joint <- ncol(listed) == sum(sizes)
  for (case in if (scheme$joint) list(list(labels = labels)) else cases) {
    if (!any(agreeing_rows(scheme, case$labels))) {
      stop_schedule(
        case, "it is none of the ", counted(nrow(listed), "row"), "."
      )
    }
  }
  list(scheme = scheme, cases = cases)
}

number_listed <- function(listed, labels) {
  found <- unique(c(listed))
  place <- match_labels(as_text(found), labels)
  coded <- is_number_like(found) && all(found %in% c(0, 1, NA))
  if (anyNA(place[!is.na(found)]) && coded && length(labels) == 2) {
    place <- 1 + found
  }
  odd <- found[is.na(place) & !is.na(found)]
  if (length(odd) > 0) {
    wanted <- paste("a matrix of", enumerate(quoted(labels)))
    stop_argument("scheme", wanted, odd[1])
  }
  place[is.na(found)] <- 0
  array(as.integer(place)[match(listed, found)], dim(listed))
}

# The rows that have these `labels`, but for exchanges within a `pair`.
agreeing_rows <- function(scheme, labels, pair = NULL) {
  kinds <- c(NA, replace(scheme$labels, scheme$labels %in% pair, pair[1]))
  rows <- seq_len(nrow(scheme$list))
  for (session in which(!is.na(labels))) {
    alike <- kinds %in% kinds[1 + match(labels[session], scheme$labels)]
    rows <- rows[alike[1L + scheme$list[rows, session]]]
  }
  rows
}

listed_chains <- function(scheme, cases, pair) {
  chain_of <- function(labels) {
    rows <- agreeing_rows(scheme, labels, pair)
    code <- match(pair[2], scheme$labels)
    treated <- scheme$list[rows, , drop = FALSE] == code
    choice <- choice_moves(length(rows))
    list(
      sessions = c(rep(NA_integer_, length(choice)), seq_along(labels)),
      moves = c(choice, fixed_moves(treated))
    )
  }
  if (!scheme$joint) {
    return(lapply(cases, \(case) chain_of(case$labels)))
  }
  chain <- chain_of(session_column(cases, "labels"))
  sizes <- lengths(lapply(cases, `[[`, "labels"))
  case <- rep(seq_along(cases), sizes)[chain$sessions]
  case[is.na(case)] <- 1
  Map(
    list, sessions = split(sequence(sizes)[chain$sessions], case),
    moves = split(chain$moves, case)
  )
}

# Sessions without a value, which lead to each of `count` states by one path.
choice_moves <- function(count) {
  if (count == 1) {
    return(list())
  }
  halves <- seq_len(ceiling(count / 2))
  even <- replace(2L * halves, 2 * halves > count, NA)
  c(choice_moves(length(halves)), list(new_moves(2L * halves - 1L, even)))
}
