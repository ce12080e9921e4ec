// Small least-squares problems, through their normal equations.
#ifndef SHORTLAG_LINEAR_H
#define SHORTLAG_LINEAR_H

#include <stdbool.h>

enum { MAX_TERMS = 10 };

// Plain doubles only, so that a parallel loop can add these up as its sums.
typedef struct {
  double gram[MAX_TERMS][MAX_TERMS];
  double moments[MAX_TERMS];
  double squares; // of the responses
} normal_equations;

void add_observation(normal_equations *system, int terms, const double *row,
                     double response, double weight);

// `ridge` inflates the diagonal by that share. Returns false if singular.
bool solve_normal_equations(const normal_equations *system, int terms,
                            double ridge, double *solution);

#endif
