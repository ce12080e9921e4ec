#ifndef SHORTLAG_CROSSLAG_LANES_H
#define SHORTLAG_CROSSLAG_LANES_H

#include "base/cholesky_lanes.h"
#include "base/variates_lanes.h"
#include "estimate/crosslag.h"
#include "estimate/series_lanes.h"

// A drawn series runs this long before its first point.
enum { CROSSLAG_BURN_IN = 25 };

typedef struct {
  vdouble *z;                                   // [points][variables]
  vdouble *coefficients, *errors;               // [variables][terms]
  vdouble *row, *products;                      // work space
  vdouble shocks[MAX_VARIABLES][MAX_VARIABLES]; // the lower triangle
} crosslag_lanes;

static void place_crosslags(const crosslag_series *s, double *work,
                            crosslag_lanes *l) {
  const ptrdiff_t cells = (ptrdiff_t)s->variables * crosslag_terms(s);
  l->z = (vdouble *)work;
  l->coefficients = l->z + (ptrdiff_t)s->points * s->variables;
  l->errors = l->coefficients + cells;
  l->row = l->errors + cells;
  l->products = l->row + crosslag_terms(s) + s->variables;
}

// Sums the lower triangle of the products of the terms and the next values.
static void sum_lagged(const crosslag_series *s, const crosslag_lanes *l) {
  const int width = crosslag_terms(s) + s->variables;
  memset(l->products, 0, (size_t)(width * (width + 1) / 2) * sizeof(vdouble));
  for (ptrdiff_t i = 1; i < s->points; i++) {
    if (!is_paired(s, i)) {
      continue;
    }
    for (ptrdiff_t k = 0; k < width; k++) {
      l->row[k] = k < s->given ? splat(s->columns[k * s->points + i])
                               : l->z[(i - 1) * s->variables + k - s->given];
    }
    vdouble *cell = l->products;
    for (int k = 0; k < width; k++) {
      for (int j = 0; j <= k; j++) {
        *cell++ += l->row[k] * l->row[j];
      }
    }
  }
}

static void fit_pairs(const crosslag_series *s, crosslag_lanes *l) {
  const int terms = crosslag_terms(s);
  const double df = count_paired(s) - terms;
  sum_lagged(s, l);
  factor_rows(l->products, terms);
  vdouble *rows[MAX_VARIABLES];
  for (ptrdiff_t v = 0; v < s->variables; v++) {
    rows[v] = l->products + (terms + v) * (terms + v + 1) / 2;
    solve_row(l->products, terms, rows[v]);
    for (int other = 0; other <= v; other++) {
      l->shocks[v][other] =
          (rows[v][terms + other] - dot(rows[v], rows[other], terms)) / df;
    }
    memcpy(l->coefficients + v * terms, rows[v],
           (size_t)terms * sizeof(vdouble));
    solve_back(l->products, terms, l->coefficients + v * terms);
  }
  for (int term = 0; term < terms; term++) {
    for (int k = 0; k < terms; k++) {
      l->row[k] = splat(k == term);
    }
    const vdouble inverse = solve_row(l->products, terms, l->row);
    for (ptrdiff_t v = 0; v < s->variables; v++) {
      l->errors[v * terms + term] =
          vsqrt(inverse * vmax(l->shocks[v][v], splat(1e-300)));
    }
  }
}

void KERNEL(fit_crosslag)(const crosslag_series *s, double *work,
                          crosslag_fit *out) {
  crosslag_lanes l;
  place_crosslags(s, work, &l);
  for (ptrdiff_t k = 0; k < (ptrdiff_t)s->points * s->variables; k++) {
    l.z[k] = splat(s->values[k % s->variables * s->points + k / s->variables]);
  }
  fit_pairs(s, &l);
  for (int k = 0; k < s->variables * crosslag_terms(s); k++) {
    out->coefficients[k] = l.coefficients[k][0];
    out->errors[k] = l.errors[k][0];
  }
  for (int v = 0; v < s->variables; v++) {
    for (int other = 0; other <= v; other++) {
      out->shocks.at[v][other] = out->shocks.at[other][v] =
          l.shocks[v][other][0];
    }
  }
}

// In a gap the given columns are taken as 0.
static void draw_variables(const crosslag_series *s, const crosslag_fit *model,
                           streams *rng, vdouble *z) {
  const int size = s->variables;
  const ptrdiff_t terms = crosslag_terms(s);
  const square root = cholesky_root(&model->shocks, size);
  vdouble now[MAX_VARIABLES] = {{0}};
  ptrdiff_t i = 0;
  for (int step = -CROSSLAG_BURN_IN; i < s->points; step++) {
    const bool seen = s->times[0] + step >= s->times[i];
    vdouble normals[MAX_VARIABLES + 1];
    vdouble next[MAX_VARIABLES] = {{0}};
    fill_normal(rng, size, normals);
    for (ptrdiff_t v = 0; v < size; v++) {
      const double *own = model->coefficients + v * terms;
      for (int k = 0; k < size; k++) {
        next[v] += own[s->given + k] * now[k] + root.at[v][k] * normals[k];
      }
      for (ptrdiff_t k = 0; seen && k < s->given; k++) {
        next[v] += own[k] * s->columns[k * s->points + i];
      }
    }
    for (ptrdiff_t v = 0; s->anchored && !is_paired(s, i) && v < size; v++) {
      next[v] = splat(s->values[v * s->points + i]);
    }
    memcpy(now, next, sizeof now);
    if (seen) {
      memcpy(z + i++ * size, now, (size_t)size * sizeof *now);
    }
  }
}

void KERNEL(draw_crosslags)(const crosslag_series *s, const crosslag_fit *model,
                            const block *b, double *work, double *sums) {
  const int terms = crosslag_terms(s);
  const int cells = s->variables * terms;
  crosslag_lanes l;
  place_crosslags(s, work, &l);
  for (cursor c = open_cursor(b); c.at < b->count; advance_cursor(&c, b)) {
    draw_variables(s, model, &c.rng, l.z);
    fit_pairs(s, &l);
    for (int k = 0; k < cells; k++) {
      const vdouble error = l.coefficients[k] - model->coefficients[k];
      sums[k] += sum_lanes(error);
      if (k < terms) {
        const vdouble t = error / l.errors[k];
        sums[cells + k] += sum_lanes(t);
        sums[cells + terms + k] += sum_lanes(t * t);
      }
    }
  }
}

#endif
