// Cholesky's factor, a row at a time, with a matrix in each lane.
#ifndef SHORTLAG_CHOLESKY_LANES_H
#define SHORTLAG_CHOLESKY_LANES_H

#include "base/math_lanes.h"

// Solves in place for the elements of a `row` from `first` up to `count`, given
// the earlier ones and as many rows of the factor. Those are packed, with their
// diagonal inverted. Returns the new elements' sum of squares.
INLINE vdouble solve_rest(const vdouble *factor, const int first,
                          const int count, vdouble *row) {
  vdouble squares = {0};
  factor += (ptrdiff_t)first * (first + 1) / 2;
  for (int j = first; j < count; factor += ++j) {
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

INLINE vdouble solve_row(const vdouble *factor, const int count, vdouble *row) {
  return solve_rest(factor, 0, count, row);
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

// Factors row i of a packed lower triangle in place, after the rows before it.
// Returns the square of its diagonal.
INLINE vdouble factor_row(vdouble *matrix, const int i) {
  vdouble *row = matrix + (ptrdiff_t)i * (i + 1) / 2;
  const vdouble left =
      vmax(row[i] - solve_row(matrix, i, row), 1e-14 * row[i] + 1e-300);
  row[i] = 1 / vsqrt(left);
  return left;
}

// Factors all the rows, and returns the log-determinant.
INLINE vdouble factor_rows(vdouble *matrix, const int count) {
  vdouble logs = {0};
  for (int i = 0; i < count; i++) {
    logs += vlog(factor_row(matrix, i));
  }
  return logs;
}

#endif
