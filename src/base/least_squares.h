// Least squares of any size, by the pivoted QR behind R's lm(). It belongs on
// R's thread.
#ifndef SHORTLAG_LEAST_SQUARES_H
#define SHORTLAG_LEAST_SQUARES_H

#include "base/parallel.h"

// The caller fills `columns` and `values`; solving overwrites the columns.
typedef struct {
  int points, terms, series;
  double *columns;      // [terms][points]
  double *values;       // [series][points]
  double *coefficients; // [series][terms]; 0 for a column that adds nothing
  double *residuals;    // [series][points]
  double *work;
  int *pivots;
} least_squares;

least_squares new_least_squares(const runner *run, int points, int terms,
                                int series);

// A column adds nothing if less than `tolerance` of its norm is new.
void solve_least_squares(const least_squares *s, double tolerance);

// Solves a new, square system for the identity: as matrices of rows, the
// coefficients are then the inverse of the columns. Returns the first column
// that adds nothing, from 1, or 0.
int invert_columns(const least_squares *s);

static const double LM_TOLERANCE = 1e-7;

#endif
