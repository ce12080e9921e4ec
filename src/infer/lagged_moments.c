#include "infer/lagged_moments.h"

#include "base/least_squares.h"
#include "base/weights.h"

#include <math.h>

// Writes an orthonormal basis[2][pairs] of the level and any trend.
static void own_terms(const crosslag_series *s, const lagged_moments *m,
                      const bool trend, double *basis) {
  double *slope = basis + m->pairs;
  double mean = 0;
  for (int p = 0; p < m->pairs; p++) {
    mean += s->times[m->point[p]] / m->pairs;
  }
  for (int p = 0; p < m->pairs; p++) {
    basis[p] = 1 / sqrt(m->pairs);
    slope[p] = s->times[m->point[p]] - mean;
  }
  const double scale =
      trend ? 1 / sqrt(weighted_total(slope, slope, m->pairs)) : 0;
  for (int p = 0; p < m->pairs; p++) {
    slope[p] *= scale;
  }
}

static void centre_column(const lagged_moments *m, const double *basis,
                          const double *values, const int back,
                          double *column) {
  // Less its first value, a constant column comes out as exactly 0.
  for (int p = 0; p < m->pairs; p++) {
    column[p] = values[m->point[p] - back] - values[m->point[0] - back];
  }
  for (const double *q = basis; q < basis + 2 * (ptrdiff_t)m->pairs;
       q += m->pairs) {
    const double overlap = weighted_total(q, column, m->pairs);
    for (int p = 0; p < m->pairs; p++) {
      column[p] -= overlap * q[p];
    }
  }
}

static double *find_damping(const runner *run, const lagged_moments *m,
                            const double *spreads) {
  const ptrdiff_t terms = m->terms;
  const least_squares s = new_least_squares(run, m->terms, m->terms, m->terms);
  for (ptrdiff_t row = 0; row < terms; row++) {
    for (ptrdiff_t k = 0; k < terms; k++) {
      s.columns[row * terms + k] =
          (row == k) +
          m->products[row * (terms + m->variables) + k] * spreads[k];
    }
  }
  invert_columns(&s);
  return s.coefficients;
}

lagged_moments new_lagged_moments(const runner *run, const crosslag_series *s,
                                  const bool trend, const double *spreads) {
  const int pairs = count_paired(s);
  const int terms = crosslag_terms(s);
  const ptrdiff_t width = terms + s->variables;
  const int lags = (int)(s->times[s->points - 1] - s->times[0]);
  lagged_moments m = {pairs,
                      s->variables,
                      terms,
                      lags,
                      pairs - 1 - trend,
                      new_ints(run, pairs),
                      new_doubles(run, width * pairs),
                      new_doubles(run, width * width),
                      new_doubles(run, lags),
                      NULL};
  for (int i = 0, p = 0; i < s->points; i++) {
    if (is_paired(s, i)) {
      m.point[p++] = i;
    }
  }
  double *basis = new_doubles(run, 2 * (ptrdiff_t)pairs);
  own_terms(s, &m, trend, basis);
  for (ptrdiff_t k = 0; k < width; k++) {
    const double *values =
        k < s->given ? s->columns + k * s->points
                     : s->values + (k - s->given) % s->variables * s->points;
    // A lag is the same column, read one point earlier.
    const int back = k >= s->given && k < terms;
    centre_column(&m, basis, values, back, m.centred + k * pairs);
    for (ptrdiff_t j = 0; j <= k; j++) {
      m.products[k * width + j] = m.products[j * width + k] =
          weighted_total(m.centred + k * pairs, m.centred + j * pairs, pairs);
    }
  }
  for (int p = 0; p < pairs; p++) {
    for (int before = 0; before < p; before++) {
      m.hat[(int)(s->times[m.point[p]] - s->times[m.point[before]]) - 1] +=
          basis[p] * basis[before] + basis[pairs + p] * basis[pairs + before];
    }
  }
  m.damping = find_damping(run, &m, spreads);
  return m;
}

// The sum of the products of column k with the residuals of variable v.
static double with_residuals(const lagged_moments *m,
                             const double *coefficients, const ptrdiff_t k,
                             const ptrdiff_t v) {
  const double *products = m->products + k * (m->terms + m->variables);
  return products[m->terms + v] -
         weighted_total(products, coefficients + v * m->terms, m->terms);
}

static void add_damped(const lagged_moments *m, const ptrdiff_t term,
                       const double value, double *sums) {
  for (ptrdiff_t row = 0; row < m->terms; row++) {
    sums[row] += m->damping[row * m->terms + term] * value;
  }
}

double add_equations(const lagged_moments *m, const double *coefficients,
                     const square *powers, double *sums) {
  const int size = m->variables;
  const ptrdiff_t terms = m->terms;
  square shocks = {{{0}}};
  square carried = {{{0}}};
  for (ptrdiff_t v = 0; v < size; v++) {
    for (ptrdiff_t k = 0; k < terms; k++) {
      const double product = with_residuals(m, coefficients, k, v);
      add_damped(m, k, product, sums + v * terms);
      for (ptrdiff_t other = 0; other < size; other++) {
        shocks.at[other][v] -=
            coefficients[other * terms + k] * product / m->df;
      }
    }
    for (int other = 0; other < size; other++) {
      shocks.at[other][v] +=
          with_residuals(m, coefficients, terms + other, v) / m->df;
      for (int lag = 0; lag < m->lags; lag++) {
        carried.at[other][v] += m->hat[lag] * powers[lag].at[other][v];
      }
    }
  }
  const square bias = multiplied(&carried, &shocks, size);
  for (ptrdiff_t v = 0; v < size; v++) {
    for (int k = 0; k < size; k++) {
      add_damped(m, terms - size + k, bias.at[k][v], sums + v * terms);
    }
  }
  return fmax(shocks.at[0][0], 0);
}
