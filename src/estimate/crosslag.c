#include "estimate/crosslag.h"

#include <math.h>

int count_paired(const crosslag_series *s) {
  int count = 0;
  for (int i = 0; i < s->points; i++) {
    count += is_paired(s, i);
  }
  return count;
}

square multiplied(const square *a, const square *b, const int size) {
  square product = {{{0}}};
  for (int i = 0; i < size; i++) {
    for (int k = 0; k < size; k++) {
      for (int j = 0; j < size; j++) {
        product.at[i][j] += a->at[i][k] * b->at[k][j];
      }
    }
  }
  return product;
}

square lag_matrix(const double *coefficients, const int variables,
                  const int terms) {
  square a = {{{0}}};
  for (ptrdiff_t i = 0; i < variables; i++) {
    for (int j = 0; j < variables; j++) {
      a.at[i][j] = coefficients[(i + 1) * terms - variables + j];
    }
  }
  return a;
}

// The size of the largest root is the limit of that of A^k, to the power 1 / k.
static double largest_root(square a, const int size) {
  double logs = 0;
  for (int round = 0; round < 40; round++) {
    double largest = 1e-300;
    for (int k = 0; k < size * size; k++) {
      largest = fmax(largest, fabs(a.at[k / size][k % size]));
    }
    for (int k = 0; k < size * size; k++) {
      a.at[k / size][k % size] /= largest;
    }
    logs += ldexp(log(largest), -round);
    a = multiplied(&a, &a, size);
  }
  return exp(logs);
}

bool hold_stationary(double *coefficients, const int variables,
                     const int terms) {
  const double most = 0.999;
  const double root =
      largest_root(lag_matrix(coefficients, variables, terms), variables);
  for (ptrdiff_t i = 0; root > most && i < variables; i++) {
    for (int j = terms - variables; j < terms; j++) {
      coefficients[i * terms + j] *= most / root;
    }
  }
  return root > most;
}

square cholesky_root(const square *covariance, const int size) {
  square root = {{{0}}};
  for (int i = 0; i < size; i++) {
    for (int j = 0; j <= i; j++) {
      double left = covariance->at[i][j];
      for (int k = 0; k < j; k++) {
        left -= root.at[i][k] * root.at[j][k];
      }
      root.at[i][j] = i == j ? sqrt(fmax(left, 1e-12)) : left / root.at[j][j];
    }
  }
  return root;
}
