#include "infer/pool_crosslag.h"

#include "base/least_squares.h"
#include "base/weights.h"
#include "infer/lagged_moments.h"
#include "infer/shared.h"

#include <math.h>
#include <string.h>

// Near the edge of having a root the steps grow short, and these may not do.
enum { MOST_STEPS = 400 };

typedef struct {
  const runner *run;
  const crosslag_pool_plan *plan;
  lagged_moments *each; // [cases]
  int variables, terms, cells, lags;
  square *powers;       // [lags]
  double *coefficients; // [cells]: [variables][terms]
  // [terms][terms]: the terms' damped products, and their inverse.
  double *products, *plain;
} equations;

static void raise_powers(const equations *e) {
  const square a = lag_matrix(e->coefficients, e->variables, e->terms);
  e->powers[0] = (square){{{0}}};
  for (int v = 0; v < e->variables; v++) {
    e->powers[0].at[v][v] = 1;
  }
  for (int lag = 1; lag < e->lags; lag++) {
    e->powers[lag] = multiplied(e->powers + lag - 1, &a, e->variables);
  }
}

static void sum_equations(const equations *e, double *sums) {
  if (e->run->pause) {
    e->run->pause(e->run->context, 0);
  }
  raise_powers(e);
  memset(sums, 0, (size_t)e->cells * sizeof *sums);
  for (int i = 0; i < e->plan->cases; i++) {
    add_equations(e->each + i, e->coefficients, e->powers, sums);
  }
}

static int invert_products(equations *e) {
  const ptrdiff_t terms = e->terms;
  const least_squares s =
      new_least_squares(e->run, e->terms, e->terms, e->terms);
  for (int i = 0; i < e->plan->cases; i++) {
    const lagged_moments *m = e->each + i;
    for (ptrdiff_t k = 0; k < terms * terms; k++) {
      s.columns[k] += weighted_total(
          m->damping + k / terms * terms,
          m->products + k % terms * (terms + e->variables), terms);
    }
  }
  e->plain = s.coefficients;
  e->products = memcpy(new_doubles(e->run, terms * terms), s.columns,
                       (size_t)(terms * terms) * sizeof(double));
  return invert_columns(&s);
}

// Least squares, with the bias at each estimate taken out in turn. That rises
// to the least persistent root. If it passes none before the edge, it goes back
// to where its step was shortest, and returns false.
static bool solve_equations(const equations *e) {
  const size_t bytes = (size_t)e->cells * sizeof(double);
  double *sums = new_doubles(e->run, e->cells);
  double *nearest = new_doubles(e->run, e->cells);
  double shortest = INFINITY;
  int held = 0;
  for (int step = 0; step < MOST_STEPS && shortest > 1e-11 && held < 20;
       step++) {
    sum_equations(e, sums);
    double length = 0;
    for (ptrdiff_t k = 0; k < e->cells; k++) {
      const double move = weighted_total(e->plain + k % e->terms * e->terms,
                                         sums + k - k % e->terms, e->terms);
      e->coefficients[k] += move;
      length = hypot(length, move);
    }
    held += hold_stationary(e->coefficients, e->variables, e->terms);
    if (length < shortest) {
      shortest = length;
      memcpy(nearest, e->coefficients, bytes);
    }
  }
  memcpy(e->coefficients, nearest, bytes);
  return shortest < 1e-4;
}

// Returns pulls[terms][cells]: how far a unit of each equation moves each of
// the outcome's coefficients.
static const double *find_pulls(const equations *e, const bool stationary) {
  const ptrdiff_t cells = e->cells;
  const ptrdiff_t terms = e->terms;
  const least_squares s =
      new_least_squares(e->run, e->cells, e->cells, e->cells);
  double *sums = new_doubles(e->run, 2 * cells);
  for (ptrdiff_t k = 0; k < cells; k++) {
    const double own = e->coefficients[k];
    for (ptrdiff_t side = 0; side < 2; side++) {
      e->coefficients[k] = own + (side > 0 ? 1e-5 : -1e-5);
      sum_equations(e, sums + side * cells);
    }
    e->coefficients[k] = own;
    for (ptrdiff_t j = 0; j < cells; j++) {
      const bool steepened = !stationary && j / terms == k / terms;
      s.columns[j * cells + k] = (sums[j] - sums[cells + j]) / 2e-5 +
                                 steepened * e->plan->ridge_share *
                                     e->products[j % terms * terms + k % terms];
    }
  }
  invert_columns(&s);
  return s.coefficients;
}

// Writes sums[pairs] of a case's terms under some weights[terms].
static void combine(const lagged_moments *m, const double *weights,
                    double *sums) {
  for (ptrdiff_t p = 0; p < m->pairs; p++) {
    sums[p] = 0;
    for (ptrdiff_t k = 0; k < m->terms; k++) {
      sums[p] += weights[k] * m->centred[k * m->pairs + p];
    }
  }
}

// What each case has at the solution.
typedef struct {
  double *equations; // [cases][cells]
  double *variance;  // [cases], of the outcome's shocks
  int **slot;        // [cases][pairs]
  double *work;
  shared_shocks shocks;
} solved_cases;

static solved_cases solve_cases(const equations *e) {
  const runner *run = e->run;
  const int cases = e->plan->cases;
  solved_cases s = {new_doubles(run, (ptrdiff_t)cases * e->cells),
                    new_doubles(run, cases),
                    run->allocate((size_t)cases, sizeof(int *)),
                    new_doubles(run, e->lags),
                    {0, 0, 0}};
  slot_sums shocks = new_slot_sums(run, e->plan->slots);
  slot_sums ones = new_slot_sums(run, e->plan->slots);
  raise_powers(e);
  for (ptrdiff_t i = 0; i < cases; i++) {
    const lagged_moments *m = e->each + i;
    s.variance[i] = add_equations(m, e->coefficients, e->powers,
                                  s.equations + i * e->cells) +
                    1e-12;
    s.slot[i] = new_ints(run, m->pairs);
    combine(m, e->coefficients, s.work);
    for (int p = 0; p < m->pairs; p++) {
      s.slot[i][p] = e->plan->each[i].slot[m->point[p]];
      s.work[p] = m->centred[(ptrdiff_t)m->terms * m->pairs + p] - s.work[p];
    }
    add_to_slots(&shocks, s.slot[i], s.work, m->pairs,
                 sqrt(m->pairs / m->df / s.variance[i]));
    add_to_slots(&ones, s.slot[i], NULL, m->pairs, 1);
  }
  s.shocks = find_shocks(&shocks, &ones);
  return s;
}

// A case's share is that of the squared weights on the outcome's shocks.
static void pool_term(const equations *e, const solved_cases *s,
                      const double *pull, const ptrdiff_t term,
                      const pooled_changes *out) {
  const ptrdiff_t cases = out->cases;
  double *shares = out->shares + term * cases;
  slot_sums overlap = new_slot_sums(e->run, e->plan->slots);
  double *own = new_doubles(e->run, e->terms);
  double count = 0;
  double total = 0;
  for (int i = 0; i < cases; i++) {
    for (ptrdiff_t k = 0; k < e->terms; k++) {
      own[k] = 0;
      for (ptrdiff_t row = 0; row < e->terms; row++) {
        own[k] += pull[row] * e->each[i].damping[row * e->terms + k];
      }
    }
    combine(e->each + i, own, s->work);
    add_to_slots(&overlap, s->slot[i], s->work, e->each[i].pairs,
                 sqrt(s->variance[i]));
    total += shares[i] = weighted_total(s->work, s->work, e->each[i].pairs);
  }
  for (int i = 0; i < cases; i++) {
    shares[i] *= shares[i] > 1e-12 * total;
    count += shares[i] > 0;
  }
  for (ptrdiff_t i = 0; i < cases; i++) {
    const double variance = count * count * shares[i] * s->variance[i];
    shares[i] *= count / total;
    if (shares[i] > 0) {
      out->estimates[term * cases + i] =
          count * weighted_total(pull, s->equations + i * e->cells, e->cells) /
          shares[i];
      out->variances[term * cases + i] = variance / (shares[i] * shares[i]);
      out->variance[term] += variance;
      out->doubt[term] += 2 * variance * variance / e->each[i].df;
    }
  }
  // Without a root the pulls do not cancel.
  const double mean =
      weighted_total(shares, out->estimates + term * cases, cases) / count;
  for (ptrdiff_t i = 0; i < cases; i++) {
    out->estimates[term * cases + i] +=
        (shares[i] > 0) * (e->coefficients[term] - mean);
  }
  out->weights[term] = 1;
  out->estimate[term] = count * e->coefficients[term];
  out->covariance[term] =
      count * count * s->shocks.allowed * fmax(cross_products(&overlap), 0);
}

pooled_crosslag pool_crosslag(const runner *run,
                              const crosslag_pool_plan *plan) {
  const crosslag_series *first = &plan->each->series;
  const int terms = crosslag_terms(first);
  equations e = {.run = run,
                 .plan = plan,
                 .each =
                     run->allocate((size_t)plan->cases, sizeof(lagged_moments)),
                 .variables = first->variables,
                 .terms = terms,
                 .cells = first->variables * terms};
  pooled_crosslag out = {.terms =
                             new_pooled_changes(run, plan->cases, 1, terms, 1)};
  for (int i = 0; i < plan->cases; i++) {
    e.each[i] = new_lagged_moments(run, &plan->each[i].series, plan->trend,
                                   plan->spreads);
    e.lags = e.each[i].lags > e.lags ? e.each[i].lags : e.lags;
    out.terms.points += (double)e.each[i].pairs / plan->cases;
  }
  e.powers = run->allocate((size_t)e.lags, sizeof(square));
  e.coefficients = new_doubles(run, e.cells);
  out.aliased = invert_products(&e);
  if (out.aliased > 0) {
    return out;
  }
  out.stationary = solve_equations(&e);
  const double *pulls = find_pulls(&e, out.stationary);
  const solved_cases solved = solve_cases(&e);
  for (ptrdiff_t term = 0; term < terms; term++) {
    pool_term(&e, &solved, pulls + term * e.cells, term, &out.terms);
  }
  for (int i = 0; i < plan->cases; i++) {
    out.variance += solved.variance[i] / plan->cases;
  }
  *out.terms.correlation = solved.shocks.correlation;
  return out;
}
