// The fits of averaging.h, with one node in each lane. A season's variances are
// a ridge on its waves, so all the fits at a node share one whitening and one
// set of cross-products.
#ifndef SHORTLAG_AVERAGING_LANES_H
#define SHORTLAG_AVERAGING_LANES_H

#include "base/cholesky_lanes.h"
#include "estimate/averaging.h"
#include "estimate/filter_lanes.h"
#include "estimate/series_lanes.h"

typedef struct {
  vdouble log_prior, unit, rounding;
  const averaging *a;
  ptrdiff_t last;    // the place of the values among the columns
  vdouble *white;    // [last + 1][points]
  vdouble *products; // [last + 1][last + 1]
  bool *known;       // the same: which of those have been summed
  // One fit has some of the `columns`, and the Cholesky `factor` of their
  // products. The rest are solved by that factor.
  int *columns;
  vdouble *factor, *values, *effects;
  vdouble *loadings; // [contrasts][terms + waves]
  vdouble *record;
} node_lanes;

static const double *averaged_column(const averaging *a, const ptrdiff_t k) {
  const ptrdiff_t own = column_count(&a->model);
  return k < own               ? a->model.columns + k * a->model.points
         : k < effect_count(a) ? a->wave + (k - own) * a->model.points
                               : a->values;
}

// `work` holds a filter, and then two vectors for each group.
static void whiten_columns(node_lanes *s, const int *nodes, vdouble *work) {
  const averaging *a = s->a;
  const ptrdiff_t points = a->model.points;
  double *spread = (double *)(work + (3 + ECHO_FIELDS) * points);
  vdouble *factors = (vdouble *)spread + a->model.groups;
  double rho[LANES];
  double partial[LANES];
  double noise[LANES];
  int own[LANES];
  for (int lane = 0; lane < LANES; lane++) {
    const int process = nodes[lane] % a->processes;
    const ptrdiff_t pattern = nodes[lane] / a->processes;
    own[lane] = lane;
    rho[lane] = a->rho[process];
    partial[lane] = a->partial[process];
    noise[lane] = a->noise[process];
    s->unit[lane] = a->unit[process];
    s->log_prior[lane] = a->process_prior[process] * a->pattern_prior[pattern];
    for (ptrdiff_t group = 0; group < a->model.groups; group++) {
      const double sd = a->spread[pattern * a->model.groups + group];
      spread[group * LANES + lane] = a->whole[process] > 0 ? 1 : sd;
      factors[group][lane] = spread[group * LANES + lane] / sd;
    }
  }
  regression r = a->model;
  r.nodes = LANES;
  r.rho = rho;
  r.partial = partial;
  r.noise = noise;
  r.spread = spread;
  const lane_basis filter = {.carry = work,
                             .gain = work + points,
                             .scale = work + 2 * points,
                             .echo = work + 3 * points,
                             .cycles = true};
  s->log_prior = vlog(s->log_prior) + fill_filters(&r, own, &filter);
  // The columns take up their share of the rounding errors.
  s->rounding = r.largest_rounding > 0
                    ? whitened_blur(&r, &filter, 1, factors) *
                          ((double)residual_df(&r) / r.points)
                    : splat(0);
  for (ptrdiff_t k = 0; k <= s->last; k++) {
    const double *column = averaged_column(a, k);
    vdouble *white = s->white + k * points;
    vdouble state[2] = {{0}};
    for (int i = 0; i < points; i++) {
      const vdouble value = column[i] * factors[r.group[i]];
      WHITEN_POINT(vdouble, filter, i, value, state, white[i]);
    }
  }
  memset(s->known, 0, (size_t)((s->last + 1) * (s->last + 1)));
}

INLINE vdouble product_of(const node_lanes *s, const ptrdiff_t j,
                          const ptrdiff_t k) {
  const ptrdiff_t at = j * (s->last + 1) + k;
  if (!s->known[at]) {
    const int points = s->a->model.points;
    s->products[at] = dot(s->white + j * points, s->white + k * points, points);
    s->known[at] = true;
  }
  return s->products[at];
}

// Adds the fit's columns from `first` up to `count`. A wave has the prior
// variance `variance[wave]`. Returns what they add to the log-determinant, and
// to the values' sum of `squares`.
static vdouble add_columns(const node_lanes *s, const int first,
                           const int count, const double *variance,
                           vdouble *squares) {
  const averaging *a = s->a;
  const ptrdiff_t own = column_count(&a->model);
  vdouble logs = {0};
  vdouble pivots = splat(1);
  for (int i = first; i < count; i++) {
    const int column = s->columns[i];
    vdouble *row = s->factor + (ptrdiff_t)i * (i + 1) / 2;
    for (int k = 0; k <= i; k++) {
      row[k] = product_of(s, column, s->columns[k]);
    }
    if (column >= own) {
      row[i] += 1 / (s->unit * variance[column - own]);
      pivots *= s->unit * variance[column - own];
    }
    pivots *= factor_row(s->factor, i);
    if (i % 8 == 7 || i == count - 1) {
      logs += vlog(pivots);
      pivots = splat(1);
    }
    s->values[i] = product_of(s, s->last, column);
  }
  *squares += solve_rest(s->factor, first, count, s->values);
  for (ptrdiff_t c = 0; c < a->contrasts; c++) {
    vdouble *loadings = s->loadings + c * (a->model.terms + a->waves);
    for (int i = first; i < count; i++) {
      loadings[i] =
          splat(s->columns[i] < own ? a->vectors[c * own + s->columns[i]] : 0);
    }
    solve_rest(s->factor, first, count, loadings);
  }
  return logs;
}

// Weights are held relative to one that is at most this far below the largest,
// in logs, so that the sums are seldom rescaled.
static const double LOG_HEADROOM = 200;

// The weight of a fit with these `logs`, in the unit of the record.
static vdouble relative_weight(const node_lanes *s, const vdouble logs) {
  const record_layout at = layout_of(s->a);
  vdouble *unit = s->record + at.log_unit;
  const vmask above = logs > *unit + LOG_HEADROOM;
  if (any_lane(above)) {
    const vdouble factor = choose(above, vexp(*unit - logs), splat(1));
    for (ptrdiff_t k = at.shapes; k < at.length; k++) {
      s->record[k] *= factor;
    }
    *unit = choose(above, logs, *unit);
  }
  // Far smaller weights would be subnormal, and slow.
  return vexp(vmax(logs - *unit, splat(-LOG_HEADROOM)));
}

// Adds the fit of `count` columns to the record.
static void record_fit(const node_lanes *s, const ptrdiff_t season,
                       const ptrdiff_t shape, const int count,
                       const vdouble weight, const vdouble variance) {
  const averaging *a = s->a;
  const record_layout at = layout_of(a);
  s->record[at.shapes + shape] += weight;
  s->record[at.seasons + season] += weight;
  for (ptrdiff_t c = 0; c < a->contrasts; c++) {
    const vdouble *loadings = s->loadings + c * (a->model.terms + a->waves);
    const vdouble estimate = dot(loadings, s->values, count);
    const ptrdiff_t test = shape * a->contrasts + c;
    s->record[at.estimates + test] += weight * estimate;
    s->record[at.squares + test] +=
        weight *
        (estimate * estimate + variance * dot(loadings, loadings, count));
  }
  memcpy(s->effects, s->values, (size_t)count * sizeof(vdouble));
  solve_back(s->factor, count, s->effects);
  for (int i = 0; i < count; i++) {
    s->record[at.effects + s->columns[i]] += weight * s->effects[i];
  }
}

static void fit_season(const node_lanes *s, const ptrdiff_t season) {
  const averaging *a = s->a;
  const regression *r = &a->model;
  const double *variance = a->variance + season * a->waves;
  const int df = residual_df(r);
  int shared = fixed_terms(r);
  for (int wave = 0; wave < a->waves; wave++) {
    if (variance[wave] > 0) {
      s->columns[shared++] = (int)column_count(r) + wave;
    }
  }
  const int count = shared + r->varying;
  const vdouble total = product_of(s, s->last, s->last);
  vdouble explained = {0};
  const vdouble logs = s->log_prior + log(a->season_prior[season]) -
                       0.5 * add_columns(s, 0, shared, variance, &explained);
  for (int shape = 0; shape < r->shapes; shape++) {
    for (int k = 0; k < r->varying; k++) {
      s->columns[shared + k] = (int)column_of(r, shape, fixed_terms(r) + k);
    }
    vdouble squares = explained;
    const vdouble own = add_columns(s, shared, count, variance, &squares);
    const vdouble left =
        vmax(total - squares, 1e-15 * total + 1e-290) + s->rounding;
    const vdouble weight = relative_weight(
        s, logs + log(r->prior[shape]) - 0.5 * (own + (double)df * vlog(left)));
    record_fit(s, season, shape, count, weight, left * (1.0 / df));
  }
}

void KERNEL(fit_nodes)(const averaging *a, const int *nodes, const int count,
                       double *work, double *records) {
  const regression *r = &a->model;
  const record_layout at = layout_of(a);
  const ptrdiff_t all = effect_count(a) + 1;
  const ptrdiff_t terms = r->terms + a->waves;
  vdouble *filter = (vdouble *)work;
  node_lanes s = {.a = a, .last = all - 1};
  s.white = filter + (ptrdiff_t)(3 + ECHO_FIELDS) * r->points +
            2 * (ptrdiff_t)r->groups;
  s.products = s.white + all * r->points;
  s.factor = s.products + all * all;
  s.values = s.factor + terms * terms;
  s.effects = s.values + terms;
  s.loadings = s.effects + terms;
  s.record = s.loadings + terms * a->contrasts;
  s.columns = (int *)(s.record + at.length);
  s.known = (bool *)(s.record + at.length + terms);
  for (int k = 0; k < fixed_terms(r); k++) {
    s.columns[k] = k;
  }
  for (int done = 0; done < count; done += LANES) {
    int own[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      own[lane] = nodes[done + lane < count ? done + lane : done];
    }
    whiten_columns(&s, own, filter);
    memset(s.record, 0, (size_t)at.length * sizeof(vdouble));
    s.record[at.log_unit] = splat(-1e300);
    for (int season = 0; season < a->seasons; season++) {
      if (a->season_prior[season] > 0) {
        fit_season(&s, season);
      }
    }
    for (int lane = 0; lane < LANES; lane++) {
      for (ptrdiff_t k = 0; k < at.length; k++) {
        records[own[lane] * at.length + k] = s.record[k][lane];
      }
    }
  }
}

#endif
