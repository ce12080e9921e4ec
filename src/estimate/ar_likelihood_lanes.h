// The exact Gaussian likelihood of an AR(2) series. For any two series u and v,
// u' inverse(Sigma) v is a quadratic in (phi1, phi2), so after one pass through
// the data an evaluation costs the same at any length. Each gap then adds one
// elimination step, as an unknown of its own. AR(1) needs none: it sums
// the pairs that lie each distinct interval apart.
#ifndef SHORTLAG_AR_LIKELIHOOD_LANES_H
#define SHORTLAG_AR_LIKELIHOOD_LANES_H

#include "estimate/ar_sums_lanes.h"

// The Gram matrix, and the log-determinant of what has been eliminated from it.
typedef struct {
  jet entries[ENTRIES], log_pivots;
} gram;

// Row `at` of a stretch's inverse(Sigma) times u[at - 2], ..., u[at + 2], which
// are zero outside the stretch. A gap is never its first occasion.
INLINE jet precision_row(const vdouble *u, const int at, const stretch span,
                         const vdouble phi1, const vdouble phi2) {
  const double second = at == span.first + 1;
  const double next_to_last = at == span.last - 1;
  const double last = at == span.last;
  const form f = {
      .d00 = u[2],
      .d01 = 0.5 * (u[1] + u[3]),
      .d02 = 0.5 * (u[0] + u[4]),
      .d11 = (1 - last) * u[2],
      .d12 = 0.5 * ((1 - second - last) * u[1] + (1 - next_to_last) * u[3]),
      .d22 = (1 - last - second - next_to_last) * u[2]};
  return evaluate_form(&f, phi1, phi2);
}

enum {
  WITH_Y,
  WITH_ONE,
  WITH_TIME,
  WITH_SELF,
  WITH_LAST,
  WITH_OLDER,
  GAP_TERMS
};

typedef struct {
  int at;
  jet with[GAP_TERMS];
  jet last_ratio; // with[WITH_LAST] over the pivot of the gap before
} gap_row;

static void start_gap_row(const ar_statistics *s, const stretch span,
                          const int last, const int older, const vdouble phi1,
                          const vdouble phi2, gap_row *row) {
  const int n = s->design->series.length;
  vdouble u[GAP_TERMS][5];
  for (int k = 0; k < 5; k++) {
    const int t = row->at + k - 2;
    const bool inside = t >= span.first && t <= span.last;
    u[WITH_Y][k] = inside ? value_within(s, t) : splat(0);
    u[WITH_ONE][k] = splat(inside);
    u[WITH_TIME][k] = splat(inside * line_at(centred_time(n), t));
    u[WITH_SELF][k] = splat(t == row->at);
    u[WITH_LAST][k] = splat(t == last);
    u[WITH_OLDER][k] = splat(t == older);
  }
  for (int term = 0; term < GAP_TERMS; term++) {
    row->with[term] = precision_row(u[term], row->at, span, phi1, phi2);
  }
}

// Sweeps an earlier gap out of `row`, and returns the multiplier.
static jet sweep_gap(const gap_row *earlier, const int link, gap_row *row) {
  const jet ratio = jet_ratio(row->with[link], earlier->with[WITH_SELF]);
  for (int term = WITH_Y; term <= WITH_TIME; term++) {
    row->with[term] =
        jet_less_product(row->with[term], ratio, earlier->with[term]);
  }
  row->with[WITH_SELF] =
      jet_less_product(row->with[WITH_SELF], ratio, row->with[link]);
  return ratio;
}

static void remove_gap(const gap_row *row, const bool trend, gram *g) {
  const jet *with = row->with;
  jet *e = g->entries;
  const jet pivot = jet_at_least(with[WITH_SELF], splat(1e-15));
  const jet y = jet_ratio(with[WITH_Y], pivot);
  const jet one = jet_ratio(with[WITH_ONE], pivot);
  e[YY] = jet_less_product(e[YY], y, with[WITH_Y]);
  e[Y_ONE] = jet_less_product(e[Y_ONE], y, with[WITH_ONE]);
  e[ONES] = jet_less_product(e[ONES], one, with[WITH_ONE]);
  if (trend) {
    e[Y_TIME] = jet_less_product(e[Y_TIME], y, with[WITH_TIME]);
    e[ONE_TIME] = jet_less_product(e[ONE_TIME], one, with[WITH_TIME]);
    e[TIMES] = jet_less_product(e[TIMES], jet_ratio(with[WITH_TIME], pivot),
                                with[WITH_TIME]);
  }
  g->log_pivots = jet_add(g->log_pivots, 1, jet_log(pivot));
}

// The precision matrix is banded, so a gap meets only the two gaps before it.
static void remove_gaps(const ar_statistics *s, const stretch span,
                        const vdouble phi1, const vdouble phi2, gram *g) {
  gap_row rows[3];
  rows[1].at = rows[2].at = -3;
  for (int i = 0; i < span.gap_count; i++) {
    gap_row *row = rows + i % 3;
    const gap_row *older = rows + (i + 1) % 3;
    const gap_row *last = rows + (i + 2) % 3;
    row->at = span.gaps[i];
    start_gap_row(s, span, last->at, older->at, phi1, phi2, row);
    if (row->at - older->at <= 2) {
      sweep_gap(older, WITH_OLDER, row);
      row->with[WITH_LAST] = jet_less_product(
          row->with[WITH_LAST], row->with[WITH_OLDER], last->last_ratio);
    }
    if (row->at - last->at <= 2) {
      row->last_ratio = sweep_gap(last, WITH_LAST, row);
    }
    remove_gap(row, s->design->trend, g);
  }
}

// The second variable of these jets stays at zero.
INLINE void add_multiple(jet *to, const jet a, const vdouble times) {
  to->value += times * a.value;
  to->d1 += times * a.d1;
  to->d11 += times * a.d11;
}

// A value `interval` steps after the last is that one times `carry`, plus an
// error of this `variance`. Doubling finds both without any cancellation.
typedef struct {
  jet carry, variance;
} leap;

INLINE leap leap_over(const int interval, const jet phi) {
  leap l = {phi, {.value = splat(1)}};
  int bit = 0;
  while (interval >> (bit + 1) > 0) {
    bit++;
  }
  while (bit-- > 0) {
    l.variance = jet_add(
        l.variance, 1, jet_product(l.variance, jet_product(l.carry, l.carry)));
    l.carry = jet_product(l.carry, l.carry);
    if ((interval >> bit) % 2 == 1) {
      l.variance = jet_add(l.variance, 1, jet_product(l.carry, l.carry));
      l.carry = jet_product(l.carry, phi);
    }
  }
  return l;
}

static void sum_intervals(const ar_statistics *s, const vdouble phi1, gram *g) {
  const ar_design *design = s->design;
  const jet phi = {.value = phi1, .d1 = splat(1)};
  const jet one = {.value = splat(1)};
  const jet fresh = jet_less_product(one, phi, phi);
  for (int k = 0; k < entry_count(design); k++) {
    add_multiple(g->entries + k, fresh, s->intervals[0][k].own);
  }
  for (int c = 1; c < design->interval_count; c++) {
    const interval_sums *sums = s->intervals[c];
    const leap l = leap_over(design->intervals[c], phi);
    const jet own = jet_ratio(one, l.variance);
    const jet mixed = jet_product(own, l.carry);
    const jet earlier = jet_product(mixed, l.carry);
    for (int k = 0; k < entry_count(design); k++) {
      add_multiple(g->entries + k, own, sums[k].own);
      add_multiple(g->entries + k, mixed, -sums[k].mixed);
      add_multiple(g->entries + k, earlier, sums[k].earlier);
    }
    if (design->intervals[c] > 1) {
      add_multiple(&g->log_pivots, jet_log(l.variance), sums[ONES].own);
    }
  }
}

INLINE gram complete_gram(const ar_statistics *s, const vdouble phi1,
                          const vdouble phi2) {
  gram g = {0};
  UNROLL
  for (int k = 0; k < ENTRIES; k++) {
    if (k < entry_count(s->design)) {
      g.entries[k] = evaluate_form(s->forms + k, phi1, phi2);
    }
  }
  return g;
}

static gram gram_with_gaps(const ar_statistics *s, const vdouble phi1,
                           const vdouble phi2) {
  const ar_design *design = s->design;
  if (design->interval_count > 0) {
    gram g = {0};
    sum_intervals(s, phi1, &g);
    return g;
  }
  gram g = complete_gram(s, phi1, phi2);
  for (int k = 0; k < design->stretch_count; k++) {
    remove_gaps(s, design->stretches[k], phi1, phi2, &g);
  }
  return g;
}

// det(inverse(Sigma)) = (1 + phi2)^2 ((1 - phi2)^2 - phi1^2), in logs.
INLINE jet log_precision(const vdouble phi1, const vdouble phi2) {
  const vdouble left = 1 - phi2 + phi1;
  const vdouble right = 1 - phi2 - phi1;
  const vdouble bottom = 1 + phi2;
  const vdouble inverse = 1 / (left * right * bottom);
  const vdouble l = right * bottom * inverse;
  const vdouble r = left * bottom * inverse;
  const vdouble b = left * right * inverse;
  return (jet){vlog(left * right * bottom * bottom),
               l - r,
               2 * b - l - r,
               -l * l - r * r,
               l * l - r * r,
               -2 * b * b - l * l - r * r};
}

INLINE jet deviance_of(const ar_statistics *s, const gram g,
                       const bool restricted, const vdouble phi1,
                       const vdouble phi2) {
  const ar_design *design = s->design;
  const jet *e = g.entries;
  jet pivots = jet_at_least(e[ONES], splat(1e-15));
  const jet mean = jet_ratio(e[Y_ONE], pivots);
  jet residual = jet_less_product(e[YY], mean, e[Y_ONE]);
  if (design->trend) {
    const jet yt = jet_less_product(e[Y_TIME], mean, e[ONE_TIME]);
    const jet times = jet_at_least(
        jet_less_product(e[TIMES], jet_ratio(e[ONE_TIME], pivots), e[ONE_TIME]),
        splat(1e-15));
    residual = jet_less_product(residual, jet_ratio(yt, times), yt);
    pivots = jet_product(pivots, times);
  }
  const int lost = restricted ? 1 + design->trend : 0;
  jet deviance =
      jet_add(g.log_pivots, -design->stretch_count, log_precision(phi1, phi2));
  deviance = jet_add(deviance, design->series.observed - lost,
                     jet_log(jet_at_least(residual, 1e-14 * s->forms[YY].d00)));
  return restricted ? jet_add(deviance, 1, jet_log(pivots)) : deviance;
}

// -2 log-likelihood, up to a constant, with the variance and the mean or line
// maximised out or, if `restricted`, integrated out.
INLINE jet ar_deviance(const ar_statistics *s, const bool restricted,
                       const vdouble phi1, const vdouble phi2) {
  // Apart, so that the complete case keeps its matrix in registers.
  if (gap_count(&s->design->series) > 0) {
    return deviance_of(s, gram_with_gaps(s, phi1, phi2), restricted, phi1,
                       phi2);
  }
  return deviance_of(s, complete_gram(s, phi1, phi2), restricted, phi1, phi2);
}

#endif
