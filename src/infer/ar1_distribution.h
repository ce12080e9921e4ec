// The exact distribution of the maximum likelihood estimate of a Gaussian
// AR(1), with any gaps and bursts, where the likelihood has a single peak.
//
// The estimate is at most r if the deviance rises at r. That slope has the sign
// of e' B e, where e is the residual of generalised least squares at r, and
//
//   B = n T'(r) + L'(r) T(r)
//
// for the precision matrix T and the log-determinant L of its inverse. Gil-
// Pelaez's formula gives the chance that this quadratic form is positive, from
// its characteristic function. Both matrices are tridiagonal, so one value of
// that function costs one pass through the series.
#ifndef SHORTLAG_AR1_DISTRIBUTION_H
#define SHORTLAG_AR1_DISTRIBUTION_H

#include "estimate/ar.h"

// The quantile at p of the estimate, when the truth is phi.
double ar1_quantile(const runner *run, const ar_design *design, double phi,
                    double p);

#endif
