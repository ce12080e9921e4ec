#include "estimate/segmented.h"

#include <math.h>
#include <string.h>

// Only differences of time enter, so the origin of time cannot matter. The
// baseline's level is that at the first point.
double term_value(const segmented *s, const int term, const int i) {
  const int phase = term / terms_per_phase(s);
  if (i < s->design->start[phase]) {
    return 0;
  }
  if (term % terms_per_phase(s) == 0) {
    return 1;
  }
  return s->design->series.times[i] -
         (phase > 0 ? change_time(s->design, phase) : 0);
}

static void fill_whitening(const segmented *s, const double rho,
                           const node_basis *b) {
  const int *times = s->design->series.times;
  for (int i = 0; i < segment_points(s); i++) {
    const double kept = i > 0 ? pow(rho, times[i] - times[i - 1]) : 0;
    b->scale[i] = sqrt((1 - rho * rho) / (1 - kept * kept));
    b->carry[i] = b->scale[i] * kept;
    *b->log_constant += log(b->scale[i]);
  }
}

static double inner(const double *x, const double *y, const int n) {
  double sum = 0;
  for (int i = 0; i < n; i++) {
    sum += x[i] * y[i];
  }
  return sum;
}

// Gram-Schmidt, twice over for accuracy. The same steps applied to the identity
// give the inverse of the triangular factor.
static void orthonormalise(const segmented *s, const node_basis *b,
                           const ptrdiff_t term) {
  const int points = segment_points(s);
  const ptrdiff_t terms = segment_terms(s);
  double *q = b->q + term * points;
  b->solve[term * terms + term] = 1;
  for (ptrdiff_t step = 0; step < 2 * term; step++) {
    const ptrdiff_t other = step % term;
    const double overlap = inner(q, b->q + other * points, points);
    for (int i = 0; i < points; i++) {
      q[i] -= overlap * b->q[other * points + i];
    }
    for (ptrdiff_t row = 0; row <= other; row++) {
      b->solve[row * terms + term] -= overlap * b->solve[row * terms + other];
    }
  }
  const double norm = sqrt(inner(q, q, points));
  for (int i = 0; i < points; i++) {
    q[i] /= norm;
  }
  for (ptrdiff_t row = 0; row <= term; row++) {
    b->solve[row * terms + term] /= norm;
  }
  *b->log_constant -= log(norm);
}

void fill_basis(const segmented *s) {
  const ptrdiff_t points = segment_points(s);
  const int terms = segment_terms(s);
  memset(s->basis, 0, (size_t)(s->nodes * basis_length(s)) * sizeof(double));
  for (int node = 0; node < s->nodes; node++) {
    const node_basis b = basis_at(s, node);
    fill_whitening(s, sin(s->angles[node]), &b);
    for (int term = 0; term < terms; term++) {
      for (int i = 0; i < points; i++) {
        const double before = i > 0 ? term_value(s, term, i - 1) : 0;
        b.q[term * points + i] =
            b.scale[i] * term_value(s, term, i) - b.carry[i] * before;
      }
      orthonormalise(s, &b, term);
    }
    for (ptrdiff_t term = 0; term < terms; term++) {
      const double *row = b.solve + term * terms;
      b.se[term] = sqrt(inner(row, row, terms));
    }
  }
}
