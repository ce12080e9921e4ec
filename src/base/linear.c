#include "base/linear.h"

#include <R_ext/Linpack.h>

void add_observation(normal_equations *system, const int terms,
                     const double *row, const double response,
                     const double weight) {
  for (int i = 0; i < terms; i++) {
    for (int j = 0; j < terms; j++) {
      system->gram[i][j] += weight * row[i] * row[j];
    }
    system->moments[i] += weight * row[i] * response;
  }
  system->squares += weight * response * response;
}

bool solve_normal_equations(const normal_equations *system, int terms,
                            const double ridge, double *solution) {
  normal_equations factored = *system;
  for (int i = 0; i < terms; i++) {
    factored.gram[i][i] *= 1 + ridge;
    solution[i] = system->moments[i];
  }
  int rows = MAX_TERMS;
  int failure = 0;
  F77_CALL(dpofa)((double *)factored.gram, &rows, &terms, &failure);
  if (failure == 0) {
    F77_CALL(dposl)((double *)factored.gram, &rows, &terms, solution);
  }
  return failure == 0;
}
