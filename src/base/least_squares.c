#include "base/least_squares.h"

#include <R_ext/Applic.h>
#include <stdbool.h>

least_squares new_least_squares(const runner *run, const int points,
                                const int terms, const int series) {
  const ptrdiff_t cells = (ptrdiff_t)points * series;
  return (least_squares){
      .points = points,
      .terms = terms,
      .series = series,
      .columns = new_doubles(run, (ptrdiff_t)points * terms),
      .values = new_doubles(run, cells),
      .coefficients = new_doubles(run, (ptrdiff_t)terms * series),
      .residuals = new_doubles(run, cells),
      .work = new_doubles(run, cells + (ptrdiff_t)terms * (series + 3)),
      .pivots = new_ints(run, terms)};
}

void solve_least_squares(const least_squares *s, double tolerance) {
  least_squares sizes = *s;
  const ptrdiff_t terms = s->terms;
  double *pivoted = s->work + (ptrdiff_t)s->points * s->series;
  double *rest = pivoted + terms * s->series;
  for (int k = 0; k < terms; k++) {
    s->pivots[k] = k + 1;
  }
  int rank = 0;
  F77_CALL(dqrls)
  (s->columns, &sizes.points, &sizes.terms, s->values, &sizes.series,
   &tolerance, pivoted, s->residuals, s->work, &rank, s->pivots, rest,
   rest + terms);
  for (ptrdiff_t first = 0; first < terms * s->series; first += terms) {
    for (int k = 0; k < terms; k++) {
      s->coefficients[first + s->pivots[k] - 1] =
          k < rank ? pivoted[first + k] : 0;
    }
  }
}

int invert_columns(const least_squares *s) {
  for (ptrdiff_t k = 0; k < s->terms; k++) {
    s->values[k * s->terms + k] = 1;
  }
  solve_least_squares(s, 1e-10);
  for (ptrdiff_t k = 0; k < s->terms; k++) {
    bool used = false;
    for (ptrdiff_t unit = 0; unit < s->terms; unit++) {
      used |= s->coefficients[unit * s->terms + k] != 0;
    }
    if (!used) {
      return (int)k + 1;
    }
  }
  return 0;
}
