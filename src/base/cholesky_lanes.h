// Cholesky's factor, a row at a time, with a matrix in each lane.
#ifndef SHORTLAG_CHOLESKY_LANES_H
#define SHORTLAG_CHOLESKY_LANES_H

#include "base/math_lanes.h"

// Solves in place for the first `count` elements of a `row`, given as many rows
// of the factor. Those are packed, with their diagonal inverted. Returns the
// solution's sum of squares.
INLINE vdouble solve_row(const vdouble *factor, const int count, vdouble *row) {
  vdouble squares = {0};
  for (int j = 0; j < count; factor += ++j) {
    vdouble sums[2] = {row[j], {0}};
    int k = 0;
    for (; k + 1 < j; k += 2) {
      sums[0] -= row[k] * factor[k];
      sums[1] -= row[k + 1] * factor[k + 1];
    }
    if (k < j) {
      sums[0] -= row[k] * factor[k];
    }
    row[j] = (sums[0] + sums[1]) * factor[j];
    squares += row[j] * row[j];
  }
  return squares;
}

// Turns the solution of solve_row() into that of the matrix itself.
INLINE void solve_back(const vdouble *factor, const int count, vdouble *row) {
  for (ptrdiff_t j = count - 1; j >= 0; j--) {
    const vdouble *own = factor + j * (j + 1) / 2;
    row[j] *= own[j];
    for (ptrdiff_t k = 0; k < j; k++) {
      row[k] -= own[k] * row[j];
    }
  }
}

// Factors a packed lower triangle in place, and returns its log-determinant.
INLINE vdouble factor_rows(vdouble *matrix, const int count) {
  vdouble logs = {0};
  vdouble *row = matrix;
  for (int i = 0; i < count; row += ++i) {
    const vdouble left =
        vmax(row[i] - solve_row(matrix, i, row), 1e-14 * row[i] + 1e-300);
    row[i] = 1 / vsqrt(left);
    logs += vlog(left);
  }
  return logs;
}

#endif
