# The words in text dates, and periods such as "2015 Q1" or "2020-W05".

# Any start of three letters or more will do, if only one month has it.
month_names <- strsplit(c(
  "january januar janvier enero gennaio januari janeiro j\u00e4nner",
  "february februar f\u00e9vrier fevrier febrero febbraio februari fevereiro",
  "march m\u00e4rz maerz mrz mars marzo maart mrt mar\u00e7o marts",
  "april avril abril aprile",
  "may mai mayo maggio mei maio maj",
  "june juni juin junio giugno junho",
  "july juli juillet julio luglio julho",
  "august ao\u00fbt aout agosto augustus augusti",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember d\u00e9cembre diciembre dicembre dezembro desember"
), " ")

weekday_names <- c(
  "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
)

period_words <- list(
  quarter = c("q", "qtr", "quarter", "quartal", "t", "trim", "k"),
  week = c("w", "wk", "week", "kw", "cw", "woche"),
  epiweek = c("ew", "epi", "epiweek", "mmwr", "cdc"),
  month = c("m", "month"), half = c("h", "s")
)

# The words that this session's locale prints for a `format`.
local_words <- function(dates, format) {
  words <- valid_text(format(dates, format))
  fold_case(gsub("[^\\p{L}]", "", words, perl = TRUE))
}

month_of_word <- function(word) {
  firsts <- date_of(2000, 1:12, 1)
  local <- c(local_words(firsts, "%B"), local_words(firsts, "%b"))
  starts <- vapply(
    month_names, function(names) any(startsWith(names, word)), NA
  )
  if (nchar(word) >= 3 && sum(starts) == 1) {
    return(which(starts))
  }
  month <- unique((which(local == word) - 1L) %% 12L + 1L)
  if (length(month) == 1) month else NA_integer_
}

# For each text: the `month` or the kind of `period` that it names, if any, and
# whether all its words are `known`.
read_date_words <- function(text) {
  phrase <- trimws(gsub("[^\\p{L}]+", " ", text, perl = TRUE))
  distinct <- unique(phrase)
  week <- .Date(0:6)
  days <- c(weekday_names, local_words(week, "%A"), local_words(week, "%a"))
  fillers <- c("st", "nd", "rd", "th", "of", "de", "er", days, strtrim(days, 3))
  words <- unique(unlist(strsplit(utils::head(distinct, 1000), " ")))
  months <- vapply(words, month_of_word, 0L)
  periods <- stats::setNames(
    rep(names(period_words), lengths(period_words)), unlist(period_words)
  )
  found <- lapply(strsplit(distinct, " "), function(words) {
    month <- stats::na.omit(months[words])
    period <- stats::na.omit(periods[words])
    list(
      month = unname(rev(month)[1]), period = unname(period[1]),
      known = all(words %in% c(fillers, names(month), names(period)))
    )
  })
  lapply(stack_columns(found), `[`, match(phrase, distinct))
}

# A year and the number or name of a period in it; an ISO week may add its day.
read_periods <- function(digits, words, original, label, hint) {
  named <- !is.na(words$month)
  # "Q1 15" and "1Q15" end with the year, and "15Q1" starts with it.
  year_last <- !named & nchar(digits[, 1]) != 4 & (
    nchar(digits[, 2]) == 4 | nchar(digits[, 1]) == 1 | grepl("^\\D", original)
  )
  digits[year_last, 1:2] <- digits[year_last, 2:1]
  year <- full_years(digits[, 1])
  year[!named & is.na(words$period) & nchar(digits[, 1]) != 4] <- NA
  number <- ifelse(named, words$month, as.double(digits[, 2]))
  period <- ifelse(named, "month", words$period)
  bare <- is.na(period) & !is.na(year)
  reading <- list()
  if (any(bare)) {
    guess <- hint$period %||%
      guess_period(
        year[bare], digits[bare, 2], original[bare], label, hint$step
      )
    period[bare] <- guess
    reading <- list(period = guess, as = paste0(guess, "s"))
  }
  if (all(named) && all(nchar(digits[, 1]) <= 2) &&
    are_days(digits[, 1], number)) {
    year[] <- NA
  }
  number[period %in% "year"] <- 1
  date <- date_of(year, (number - 1) * period_months[period] + 1, 1)
  days <- which(period == "day")
  date[days] <- as.Date(paste(year, number)[days], "%Y %j")
  weeks <- which(endsWith(as.character(period), "week"))
  if (length(weeks) > 0) {
    system <- hint$weeks %||% if ("epiweek" %in% c(hint$step, period)) "CDC"
    system <- system %||%
      week_system(year[weeks], number[weeks], label, is.null(hint$step))
    weekday <- pmax(match(digits[weeks, 3], c("", 2:7, 1)) %% 8 - 1, 0)
    date[weeks] <- first_of_week(year[weeks], number[weeks], system) + weekday
    period[weeks] <- ifelse(digits[weeks, 3] == "", "week", "day")
    reading[c("weeks", "as")] <- list(system, paste(system, "weeks"))
  }
  list(
    date = date, reading = if (length(reading) > 0) reading,
    period = if (!all(is.na(period))) period[!is.na(period)][[1]]
  )
}

# "ISO" or "CDC". They differ in which years have a week 53, which is all that
# can tell them apart. With `remark`, a year that could be either is named.
week_system <- function(year, week, label, remark) {
  is_long <- function(year, system) !is.na(first_of_week(year, 53, system))
  long <- unique(year[which(week == 53)])
  fits <- c(ISO = all(is_long(long, "ISO")), CDC = all(is_long(long, "CDC")))
  ended <- setdiff(intersect(year, year - 1), c(long, NA))
  open <- ended[is_long(ended, "ISO") != is_long(ended, "CDC")][1]
  if (all(fits) && !is.na(open) && remark) {
    gap <- is_long(open, "ISO")
    (if (gap) warn_shortlag else inform_shortlag)(
      "weeks", label, " has no week 53 of ", open, ", which ",
      if (gap) "ISO weeks have and CDC" else "CDC weeks have and ISO",
      " weeks do not. They are read as ISO weeks, ",
      if (gap) "with a gap" else "with no gap", " there. Use `step = ",
      "\"epiweek\"` for CDC weeks, or `step = \"week\"` for ISO weeks."
    )
  }
  if (fits[["CDC"]] && !fits[["ISO"]]) "CDC" else "ISO"
}

# "Jan 11", "Jan 12" and so on are days without a year, not months with one.
are_days <- function(digits, month) {
  number <- as.double(digits)
  many <- length(unique(number)) > 2 * length(unique(month))
  max(number) <= 31 && (any(nchar(digits) == 1) || many)
}

# What the number beside a year counts, when no letter says.
guess_period <- function(year, digits, original, label, step) {
  number <- as.double(digits)
  years <- length(unique(year))
  most <- max(number)
  if (years > 1 && all(number %% 100 == (year + 1) %% 100)) {
    return("year")
  }
  if (all(nchar(digits) == 3)) {
    return("day")
  }
  if (any(step %in% c("week", "epiweek")) || most > 12 + (years > 1)) {
    return("week")
  }
  if (any(most > 4, identical(step, "month"))) {
    return("month")
  }
  few_periods(most, years, all(nchar(digits) == 2), original[1], label, step)
}

few_periods <- function(most, years, padded, text, label, step) {
  if (identical(step, "quarter") || (most == 4 && !padded)) {
    return("quarter")
  }
  if (any(years == 1, most == 1, !is.null(step), padded && most < 4)) {
    return("month")
  }
  stop_shortlag(
    "time", label, " holds codes such as ", quoted(text), ", which are ",
    "ambiguous: they run from 1 to ", most, " in each year. Use `step = ",
    "\"quarter\"` for quarters, `step = \"month\"` for months, or `step = ",
    "\"occasion\"` if each simply follows the last."
  )
}
