// Estimates and intervals from the restricted likelihood of one series, on a
// grid of partial autocorrelations, psi, and at each of some reliabilities.
//
// The grid is even in arcsin(psi), and closes in on the likely models. A limit
// is the extreme over the models whose deviance, at their best reliability, is
// below a cut-off.
#ifndef SHORTLAG_AR_PROFILE_H
#define SHORTLAG_AR_PROFILE_H

#include "estimate/prediction.h"

// The noise on a process with unit innovations and these psi[order].
double noise_variance(const double *psi, int order, double reliability);

typedef struct {
  prediction_plan series; // of order 1 or 2
  int side;               // grid points for each psi
  int reliabilities;
  const double *reliability; // [reliabilities]
  double likely; // the grid closes in on the models within this deviance
} surface_plan;

typedef struct {
  int side, cells;  // the first psi varies fastest
  double *angles;   // [cells][order]
  double *profile;  // [cells]: the least deviance at any reliability
  double *psi;      // [reliabilities][cells][order]
  double *noise;    // [reliabilities][cells], as is the next
  double *deviance; // from the best model
  ar_models fits;
} ar_surface;

ar_surface find_surface(const runner *run, const surface_plan *plan);

typedef struct {
  double estimate[2], corrected[2], lower[2], upper[2]; // of each coefficient
  double angle[2];       // the limits of the cycle's, for AR(2)
  double reliability[2]; // its limits
  double at_root;        // 1 if a limit rests on a unit root
} profile_limits;

profile_limits find_limits(const surface_plan *plan, const ar_surface *s,
                           double cutoff, double points);

// Quantiles that are known at each of some reliabilities, with these profiled
// out: at a normal score z, the furthest that any reliability reaches with the
// part of z^2 that its deviance leaves.
typedef struct {
  int scores, tried, between;
  const double *score;     // [scores], evenly spaced
  const double *quantiles; // [tried][scores]
  const double *deviance;  // [between], evenly from the first tried to the last
} quantile_layers;

// Writes out[scores].
void profile_quantiles(const quantile_layers *layers, double *out);

#endif
