# Pools of untidy panels, and joint pools of changes and of moderators.

# 30 days of each case, stamped at some time of the evening, with a `missing`
# share of them left out. Half of each variable's variance is shared, for `y`
# within a region or among all. The cases change on days 11 to 20.
messy_panel <- function(cases, missing, rho, regions = 1) {
  data <- expand.grid(day = 1:30, id = seq_len(cases))
  data$region <- data$id %% 2
  variable <- function(regions) {
    common <- draw_ar(30, 2, rho)[cbind(data$day, 1 + data$id %% regions)]
    sqrt(0.5) * (common + c(draw_ar(30, cases, rho)))
  }
  data$y <- variable(regions)
  data$x <- variable(1)
  data$on <- data$day > 10 + data$id %% 10
  data$stamp <- as.POSIXct("2024-03-01", "UTC") + 86400 * data$day +
    3600 * runif(nrow(data), 19, 23)
  data[runif(nrow(data)) > missing, ]
}

# Each pools a panel that has this `effect`, and gives its first p-value.
messy_pools <- local({
  moved <- \(data, by) replace(data, "y", list(data$y + by))
  counted <- function(data) {
    replace(data, "y", list(rpois(nrow(data), exp(0.4 * data$y))))
  }
  first_p <- \(fits, ...) as.data.frame(pool_cases(fits, ...))$p.value[1]
  f <- y ~ stamp | id
  list(
    conditions = function(d, e) {
      first_p(condition_test(f, "on", data = moved(d, e * d$on)))
    },
    `changes of level` = function(d, e) {
      first_p(its_test(f, "on", data = moved(d, e * d$on), trend = FALSE))
    },
    trends = \(d, e) first_p(trend_test(f, data = moved(d, e * d$day / 15))),
    relations = function(d, e) {
      first_p(relation_test(f, ~x, data = moved(d, e * d$x / 3)))
    },
    `moderator between regions` = function(d, e) {
      d <- moved(d, e * d$on * d$region * 2)
      fits <- its_test(f, "on", data = d, trend = FALSE)
      pool_cases(fits, moderators = ~region)$moderators$p.value[1]
    },
    `cross-lags` = function(d, e) {
      before <- d$x[match(paste(d$id, d$day - 1), paste(d$id, d$day))]
      before[is.na(before)] <- rnorm(sum(is.na(before)))
      first_p(crosslag_test(f, ~x, data = moved(d, e * before / 3)))
    },
    `AR(1) coefficients` = \(d, e) first_p(biascorrect(f, d, order = 1)),
    `joint trends` = function(d, e) {
      d <- counted(moved(d, e * d$day / 10))
      first_p(trend_test(f, data = d, family = "count"), joint = TRUE)
    }
  )
})

parts$`pool-messy` <- function(nsim = 300, powered = 40) {
  cells <- internals$cross(pool = names(messy_pools), cases = c(10, 30))
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    rate <- function(effect, count) {
      rho <- switch(cell$pool,
        `cross-lags` = 0, `AR(1) coefficients` = 0.35 * effect, 0.3
      )
      regions <- 1 + startsWith(cell$pool, "moderator")
      rejected(replicate(count, {
        data <- messy_panel(cell$cases, 0.4, rho, regions)
        quietly(messy_pools[[cell$pool]](data, effect))
      }))
    }
    as_rates(cell, c(size = rate(0, nsim), power = rate(1, powered)))
  })
}

# The joint pool of some `fits`, with other counts at their points.
with_counts <- function(fits, rates, ...) {
  fits$points$value <- rpois(length(rates), rates) + 0
  quietly(pool_cases(fits, joint = TRUE, ...))
}

# Wards of 12 months with a mean count of 4, of which half are in a `group`.
# Their `starts` are spread over so many months.
ward_table <- function(cases, starts, missing) {
  data <- expand.grid(t = 1:12, id = seq_len(cases))
  data$on <- data$t > 6 - starts %/% 2 + data$id %% starts
  data$group <- data$id > cases / 2
  data$n <- rpois(nrow(data), 4)
  data[runif(nrow(data)) > missing, ]
}

ward_rates <- function(data) {
  cases <- max(data$id)
  own <- draw_ar(12, cases, 0.4)[cbind(data$t, data$id)]
  4 * exp(rnorm(cases, 0, 0.5)[data$id] + 0.2 * own)
}

# The size and power for a change under a shared rise or drift. Then the bias
# and coverage for a ratio of 0.1 between groups.
parts$`pool-joint` <- function(nsim = 500) {
  cells <- internals$cross(
    starts = c(6, 2, 1), cases = c(10, 30), missing = c(0, 0.4)
  )
  in_parallel(split(cells, seq_len(nrow(cells))), function(cell) {
    data <- do.call(ward_table, cell[c("cases", "starts", "missing")])
    fits <- quietly(
      its_test(n ~ t | id, "on", data = data, family = "count", trend = FALSE)
    )
    data <- data[data$id %in% fits$points$case, ]
    rate <- function(course, effect, count = nsim) {
      rejected(replicate(count, {
        rates <- ward_rates(data) * exp(course()[data$t] + effect * data$on)
        first_row(with_counts(fits, rates))[[1]]
      }))
    }
    rise <- \() 0.06 * (1:12 - 6)
    slopes <- t(replicate(nsim, {
      rates <- ward_rates(data) * exp(rise()[data$t])
      rates <- rates * 0.1^(data$on * data$group)
      pool <- try(with_counts(fits, rates, moderators = ~group), TRUE)
      if (is.list(pool)) unlist(pool$moderators[1, 3:5]) else rep(NA, 3)
    }))
    found <- judge_rows(slopes, log(0.1))
    as_rates(cell, c(
      rise = rate(rise, 0), drift = rate(\() 0.2 * draw_ar(12, 1, 0.8), 0),
      power = rate(rise, log(0.6), 200), found[c("bias", "coverage")]
    ))
  })
}
