// The Kalman filters of regression.h, with one node in each lane.
#ifndef SHORTLAG_FILTER_LANES_H
#define SHORTLAG_FILTER_LANES_H

#include "base/math_lanes.h"
#include "estimate/regression.h"

// Laid out as a node_basis is.
typedef struct {
  vdouble *carry, *gain, *scale, *echo, *q, *solve, *sums, *constant, *rounding;
  bool cycles; // whether any node is AR(2)
} lane_basis;

INLINE vdouble at_nodes(const double *values, const int *nodes) {
  vdouble x = {0};
  for (int lane = 0; lane < LANES; lane++) {
    x[lane] = values[nodes[lane]];
  }
  return x;
}

// A symmetric matrix over the state and its echo.
typedef struct {
  vdouble state, both, echo;
} moments;

// A map of the two: the rows make the state and the echo.
typedef struct {
  vdouble state[2], echo[2];
} transition;

// The covariance `m` after the map `t`.
INLINE moments transformed(const moments m, const transition t) {
  const vdouble first = m.state * t.state[0] + m.both * t.state[1];
  const vdouble second = m.both * t.state[0] + m.echo * t.state[1];
  return (moments){first * t.state[0] + second * t.state[1],
                   first * t.echo[0] + second * t.echo[1],
                   (m.state * t.echo[0] + 2 * m.both * t.echo[1]) * t.echo[0] +
                       m.echo * t.echo[1] * t.echo[1]};
}

// Both write how point i follows from the one before, and return the
// `uncertainty` there, given the `variance` of the innovations.
INLINE moments predict_ar1(const regression *r, const lane_basis *b,
                           const int i, const vdouble rho,
                           const vdouble variance, const moments uncertainty) {
  const double interval = interval_before(r, i);
  vdouble carry = rho;
  for (int lane = 0; interval != 1 && lane < LANES; lane++) {
    carry[lane] = pow(rho[lane], interval);
  }
  b->carry[i] = carry;
  return (moments){.state =
                       carry * carry * uncertainty.state +
                       variance * (1 - carry * carry) * (1 / (1 - rho * rho))};
}

INLINE moments predict_ar2(const regression *r, const lane_basis *b,
                           const int i, const vdouble rho,
                           const vdouble partial, const vdouble variance,
                           moments uncertainty) {
  const transition step = {{rho * (1 - partial), partial},
                           {splat(1), splat(0)}};
  transition all = {{splat(i > 0), splat(0)}, {splat(0), splat(i > 0)}};
  if (i == 0) {
    const vdouble stationary =
        variance / ((1 - rho * rho) * (1 - partial * partial));
    uncertainty = (moments){stationary, rho * stationary, stationary};
  }
  for (int k = i > 0 ? (int)interval_before(r, i) : 0; k > 0; k--) {
    uncertainty = transformed(uncertainty, step);
    uncertainty.state += variance;
    all = (transition){{step.state[0] * all.state[0] + partial * all.echo[0],
                        step.state[0] * all.state[1] + partial * all.echo[1]},
                       {all.state[0], all.state[1]}};
  }
  b->carry[i] = all.state[0];
  ECHO(*b, i, CARRY) = all.state[1];
  ECHO(*b, i, OF_STATE) = all.echo[0];
  ECHO(*b, i, OF_ECHO) = all.echo[1];
  return uncertainty;
}

// Returns the log-determinant of the whitening.
static vdouble fill_filters(const regression *r, const int *nodes,
                            const lane_basis *b) {
  const vdouble rho = at_nodes(r->rho, nodes);
  const vdouble partial = b->cycles ? at_nodes(r->partial, nodes) : splat(0);
  const vdouble share = at_nodes(r->noise, nodes);
  moments uncertainty = {{0}, {0}, {0}}; // after each point
  vdouble log_determinant = {0};
  vdouble product = splat(1);
  for (int i = 0; i < r->points; i++) {
    const vdouble spread =
        at_nodes(r->spread + (ptrdiff_t)r->group[i] * r->nodes, nodes);
    const moments before =
        b->cycles
            ? predict_ar2(r, b, i, rho, partial, spread * spread, uncertainty)
            : predict_ar1(r, b, i, rho, spread * spread, uncertainty);
    const vdouble noise = spread * spread * share * (1 / r->weights[i]);
    const vdouble precision = 1 / (before.state + noise);
    b->gain[i] = choose(noise > 0, before.state * precision, splat(1));
    b->scale[i] = vsqrt(precision);
    if (b->cycles) {
      ECHO(*b, i, GAIN) = before.both * precision;
    }
    uncertainty = (moments){
        before.state * noise * precision, before.both * noise * precision,
        before.echo - before.both * before.both * precision};
    product *= b->scale[i];
    if (i % 8 == 7) {
      log_determinant += vlog(product);
      product = splat(1);
    }
  }
  return log_determinant + vlog(product);
}

// The mean sum of squares, once whitened, of independent noise whose sd is the
// rounding_sd times a `unit`, and times any factors[groups].
static vdouble whitened_blur(const regression *r, const lane_basis *b,
                             const double unit, const vdouble *factors) {
  vdouble squares = {0};
  moments later = {
      {0}, {0}, {0}}; // the squares that the state adds after point i
  for (int i = r->points - 1; i >= 0; i--) {
    vdouble echo[ECHO_FIELDS] = {{0}};
    for (int k = 0; b->cycles && k < ECHO_FIELDS; k++) {
      echo[k] = b->echo[i * ECHO_FIELDS + k];
    }
    const vdouble precision = b->scale[i] * b->scale[i];
    const vdouble kept = 1 - b->gain[i];
    const vdouble carry[2] = {b->carry[i], echo[ECHO_CARRY]};
    const transition gains = {.state = {b->gain[i], echo[ECHO_GAIN]}};
    const vdouble rounding_sd =
        r->rounding_sd[i] * unit * (factors ? factors[r->group[i]] : splat(1));
    squares += rounding_sd * rounding_sd *
               (precision + transformed(later, gains).state);
    later = transformed(
        later, (transition){{kept * carry[0],
                             echo[ECHO_OF_STATE] - echo[ECHO_GAIN] * carry[0]},
                            {kept * carry[1],
                             echo[ECHO_OF_ECHO] - echo[ECHO_GAIN] * carry[1]}});
    later.state += precision * carry[0] * carry[0];
    later.both += precision * carry[0] * carry[1];
    later.echo += precision * carry[1] * carry[1];
  }
  return squares;
}

#endif
