// A safeguarded Newton search for the least deviance, over the stationary
// triangle or along a segment across it.
//
// It runs in u, where 2 u / (1 + u^2) spans each bounded coordinate. That map
// folds back at the boundary, so the search needs no constraints, and an
// optimum on the boundary is as ordinary as any other.
#ifndef SHORTLAG_AR_SEARCH_LANES_H
#define SHORTLAG_AR_SEARCH_LANES_H

#include "estimate/ar_likelihood_lanes.h"

// The restricted deviance is finite at the unit root only by cancellation, so
// its search keeps further away.
static const double RESTRICTED_LIMIT = 1 - 1e-4;

// phi = middle + x * reach, for x between -1 and 1.
typedef struct {
  vdouble middle[2], reach[2];
} segment;

typedef struct {
  const ar_statistics *statistics;
  bool restricted;
  const segment *along; // NULL for the whole triangle
} ar_search;

// In the triangle x is psi; along a segment only x[0] counts.
typedef struct {
  vdouble x[2], deviance;
} ar_point;

// phi1 or phi2, from psi.
INLINE vdouble coefficient(const vdouble *psi, const int which) {
  return which == 0 ? psi[0] * (1 - psi[1]) : psi[1];
}

typedef struct {
  vdouble value, slope, curvature;
} folded;

INLINE folded fold(const ar_search *search, const vdouble u) {
  const double limit = search->restricted ? RESTRICTED_LIMIT : AR_LIMIT;
  const vdouble w = 1 / (1 + u * u);
  const vdouble scale = 2 * limit * w;
  return (folded){scale * u, scale * (2 * w - 1), scale * u * w * (2 - 8 * w)};
}

INLINE vdouble unfold(const vdouble x) {
  const vdouble inside = vclamp(x, 0.995);
  return inside / (1 + vsqrt(1 - inside * inside));
}

static jet deviance_in_u(const ar_search *search, const vdouble u1,
                         const vdouble u2) {
  const segment *along = search->along;
  const folded a = fold(search, u1);
  const folded b = along ? a : fold(search, u2);
  const vdouble phi1 = along ? along->middle[0] + a.value * along->reach[0]
                             : a.value * (1 - b.value);
  const vdouble phi2 =
      along ? along->middle[1] + a.value * along->reach[1] : b.value;
  const jet f = ar_deviance(search->statistics, search->restricted, phi1, phi2);
  if (along) {
    const vdouble *r = along->reach;
    const vdouble slope = f.d1 * r[0] + f.d2 * r[1];
    const vdouble curvature =
        f.d11 * r[0] * r[0] + 2 * f.d12 * r[0] * r[1] + f.d22 * r[1] * r[1];
    return (jet){.value = f.value,
                 .d1 = slope * a.slope,
                 .d11 = curvature * a.slope * a.slope + slope * a.curvature,
                 .d22 = splat(1)};
  }
  // The chain rule, first to psi and then to u.
  const vdouble rest = 1 - b.value;
  const vdouble d1 = f.d1 * rest;
  const vdouble d2 = f.d2 - f.d1 * a.value;
  const vdouble mixed = f.d12 - f.d11 * a.value;
  const vdouble d22 = f.d22 - a.value * (f.d12 + mixed);
  return (jet){f.value,
               d1 * a.slope,
               d2 * b.slope,
               f.d11 * rest * rest * a.slope * a.slope + d1 * a.curvature,
               (mixed * rest - f.d1) * a.slope * b.slope,
               d22 * b.slope * b.slope + d2 * b.curvature};
}

typedef struct {
  vdouble u1, u2, gain;
} newton_step;

// Where the deviance is not convex, the step uses a Hessian that is, and its
// gain is marked up so that the search cannot settle there.
INLINE newton_step propose_step(const jet *f) {
  const vdouble determinant = f->d11 * f->d22 - f->d12 * f->d12;
  const vmask convex = (f->d11 > 0) & (determinant > 0);
  const vdouble d11 = vabs(f->d11) + 1e-9;
  const vdouble d22 = vabs(f->d22) + 1e-9;
  const vdouble d12 = zero_unless(convex, f->d12);
  const vdouble scale = choose(convex, determinant, d11 * d22);
  const vdouble u1 = d12 * f->d2 - d22 * f->d1;
  const vdouble u2 = d12 * f->d1 - d11 * f->d2;
  const double longest = 0.3;
  const vdouble inverse =
      1 / vmax(scale, vmax(vabs(u1), vabs(u2)) * (1 / longest));
  const vdouble gain = -0.5 * (u1 * f->d1 + u2 * f->d2) * inverse;
  return (newton_step){u1 * inverse, u2 * inverse,
                       gain + zero_unless(~convex, splat(1e-3))};
}

// u and 1 / u are the same point.
INLINE vdouble reflect(const vdouble u) {
  const vmask outside = vabs(u) > 1;
  return any_lane(outside) ? choose(outside, 1 / u, u) : u;
}

static ar_point minimise_deviance(const ar_search *search, const vdouble start1,
                                  const vdouble start2) {
  // The last step is taken on trust: it squares an error that is already small.
  // A profile is wanted only for its deviance, which settles sooner.
  const double settled = search->restricted && search->along ? 3e-4 : 1e-7;
  vdouble u1 = unfold(start1);
  vdouble u2 = unfold(start2);
  vdouble least = splat(INFINITY);
  newton_step step = {.gain = splat(1)};
  for (int round = 0; round < 200; round++) {
    const vmask moving = step.gain > settled;
    if (!any_lane(moving)) {
      break;
    }
    const vdouble trial1 = reflect(u1 + step.u1);
    const vdouble trial2 = reflect(u2 + step.u2);
    const jet f = deviance_in_u(search, trial1, trial2);
    const newton_step next = propose_step(&f);
    const vmask better = moving & (f.value <= least) & is_number(next.gain);
    const vdouble retreat = choose(moving, splat(0.25), splat(1));
    u1 = choose(better, trial1, u1);
    u2 = choose(better, trial2, u2);
    least = choose(better, f.value, least);
    step = (newton_step){choose(better, next.u1, retreat * step.u1),
                         choose(better, next.u2, retreat * step.u2),
                         choose(better, next.gain, retreat * step.gain)};
  }
  return (ar_point){
      {fold(search, u1 + step.u1).value, fold(search, u2 + step.u2).value},
      least - step.gain};
}

// The segment on which phi1 (`fixed` = 0) or phi2 (`fixed` = 1) equals `value`.
INLINE segment fixing(const int fixed, const vdouble value) {
  if (fixed == 0) {
    const vdouble half = 0.5 * vabs(value);
    return (segment){{value, -half}, {splat(0), 1 - half}};
  }
  return (segment){{splat(0), value}, {1 - value, splat(0)}};
}

#endif
