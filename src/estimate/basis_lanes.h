// The bases of regression.h, with one node in each lane.
#ifndef SHORTLAG_BASIS_LANES_H
#define SHORTLAG_BASIS_LANES_H

#include "estimate/filter_lanes.h"
#include "estimate/series_lanes.h"

// In the `wanted` lanes, takes the earlier columns of a shape out of column
// `term`. Returns the sum of squares that is left.
static vdouble orthogonalise(const regression *r, const lane_basis *b,
                             const ptrdiff_t shape, const ptrdiff_t term,
                             const vmask wanted) {
  const ptrdiff_t terms = r->terms;
  vdouble *solve = b->solve + shape * terms * terms;
  vdouble *q = b->q + column_of(r, shape, term) * r->points;
  for (ptrdiff_t other = 0; other < term; other++) {
    const vdouble *earlier = b->q + column_of(r, shape, other) * r->points;
    const vdouble overlap = zero_unless(wanted, dot(q, earlier, r->points));
    for (int i = 0; i < r->points; i++) {
      q[i] -= overlap * earlier[i];
    }
    for (ptrdiff_t row = 0; row <= other; row++) {
      solve[row * terms + term] -= overlap * solve[row * terms + other];
    }
  }
  return dot(q, q, r->points);
}

// Whitens a column, and adds it by Gram-Schmidt, twice over if most of it
// cancels. The same steps applied to the identity give the inverse of the
// triangular factor. Returns the log of the column's norm.
static vdouble add_term(const regression *r, const lane_basis *b,
                        const ptrdiff_t shape, const ptrdiff_t term) {
  const ptrdiff_t terms = r->terms;
  const lane_basis filter = *b;
  const double *column = r->columns + column_of(r, shape, term) * r->points;
  vdouble *q = b->q + column_of(r, shape, term) * r->points;
  vdouble state[2] = {{0}};
  vdouble whole = {0};
  for (int i = 0; i < r->points; i++) {
    vdouble white;
    WHITEN_POINT(vdouble, filter, i, column[i], state, white);
    q[i] = white;
    whole += white * white;
  }
  vdouble *solve = b->solve + shape * terms * terms;
  solve[term * terms + term] = splat(1);
  vdouble left = orthogonalise(r, b, shape, term, whole > 0);
  if (any_lane(left < 1e-3 * whole)) {
    left = orthogonalise(r, b, shape, term, left < 1e-3 * whole);
  }
  const vdouble inverse = 1 / vsqrt(left);
  for (int i = 0; i < r->points; i++) {
    q[i] *= inverse;
  }
  for (ptrdiff_t row = 0; row <= term; row++) {
    solve[row * terms + term] *= inverse;
  }
  return -vlog(inverse);
}

// The mean sum of squares of the whitened rounding errors, less that of its
// projections on a shape's columns.
static vdouble whitened_rounding(const regression *r, const lane_basis *b,
                                 const ptrdiff_t shape) {
  const double unit = 1 / r->largest_rounding;
  vdouble squares = whitened_blur(r, b, unit, NULL);
  for (ptrdiff_t term = 0; term < r->terms; term++) {
    const vdouble *q = b->q + column_of(r, shape, term) * r->points;
    vdouble on_state[2] = {{0}};
    for (int i = r->points - 1; i >= 0; i--) {
      vdouble weight;
      UNWHITEN_POINT(vdouble, *b, i, q[i], on_state, weight);
      weight *= r->rounding_sd[i] * unit;
      squares -= weight * weight;
    }
  }
  return vmax(squares, splat(0));
}

static void fill_lane_basis(const regression *r, const int *nodes,
                            const lane_basis *b) {
  const ptrdiff_t size = (ptrdiff_t)r->terms * r->terms;
  memset(b->solve, 0, (size_t)size * sizeof(vdouble));
  vdouble log_fixed = fill_filters(r, nodes, b);
  for (int term = 0; term < fixed_terms(r); term++) {
    log_fixed -= add_term(r, b, 0, term);
  }
  for (ptrdiff_t shape = 1; shape < r->shapes; shape++) {
    memcpy(b->solve + shape * size, b->solve, (size_t)size * sizeof(vdouble));
  }
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    vdouble logs = log_fixed + log(r->prior[shape]);
    for (int term = fixed_terms(r); term < r->terms; term++) {
      logs -= add_term(r, b, shape, term);
    }
    for (int lane = 0; lane < LANES; lane++) {
      b->constant[shape][lane] = exp(logs[lane] / residual_df(r));
    }
    b->rounding[shape] =
        r->largest_rounding > 0 ? whitened_rounding(r, b, shape) : splat(0);
  }
  for (ptrdiff_t k = 0; k < r->classes.count; k++) {
    const int i = r->classes.members[r->classes.start[k]];
    vdouble *sums = b->sums + k * CLASS_SUMS;
    sums[OWN_PRODUCTS] = b->scale[i] * b->scale[i];
    sums[MIXED_PRODUCTS] = -sums[OWN_PRODUCTS] * b->carry[i];
    sums[EARLIER_PRODUCTS] = -sums[MIXED_PRODUCTS] * b->carry[i];
  }
}

void KERNEL(fill_bases)(const regression *r, const int *nodes, const int count,
                        double *work) {
  const node_basis one = basis_at(r, 0);
  vdouble *all = (vdouble *)work;
  const lane_basis b = {all,
                        all + (one.gain - one.carry),
                        all + (one.scale - one.carry),
                        all + (one.echo - one.carry),
                        all + (one.q - one.carry),
                        all + (one.solve - one.carry),
                        all + (one.sums - one.carry),
                        all + (one.constant - one.carry),
                        all + (one.rounding - one.carry),
                        r->partial != NULL};
  const ptrdiff_t length = basis_length(r);
  for (int done = 0; done < count; done += LANES) {
    int own[LANES];
    double *bases[LANES];
    for (int lane = 0; lane < LANES; lane++) {
      own[lane] = nodes[done + lane < count ? done + lane : done];
      bases[lane] = basis_at(r, own[lane]).carry;
    }
    fill_lane_basis(r, own, &b);
    for (ptrdiff_t k = 0; k < length; k++) {
      UNROLL for (int lane = 0; lane < LANES; lane++) {
        bases[lane][k] = all[k][lane];
      }
    }
  }
}

#endif
