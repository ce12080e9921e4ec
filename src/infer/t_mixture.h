// A mixture of t distributions:
//
//   P(X < x) = sum over k of weight[k] * pt((x - centre[k]) / scale[k], df[k])
//
// It is what is known of a quantity that has a t distribution under each of
// several models. These functions call R's, so they belong on R's thread.
#ifndef SHORTLAG_T_MIXTURE_H
#define SHORTLAG_T_MIXTURE_H

typedef struct {
  int count;
  const double *weight;              // [count], summing to 1
  const double *centre, *scale, *df; // [count]
} t_mixture;

double mixture_below(const t_mixture *m, double x);
double mixture_quantile(const t_mixture *m, double p);

// The root of the mean of scale^2 + (centre - about)^2.
double mixture_spread(const t_mixture *m, double about);

#endif
