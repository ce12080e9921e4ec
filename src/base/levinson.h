#ifndef SHORTLAG_LEVINSON_H
#define SHORTLAG_LEVINSON_H

// Durbin and Levinson's step from the `order` coefficients in `ar` to one more,
// given the next `partial` autocorrelation. It is a macro so that it serves any
// `type`: a double, or a vector of them.
#define EXTEND_AUTOREGRESSION(type, ar, order, partial)                        \
  for (int j = 0, mirror = (order)-1; j <= mirror; j++, mirror--) {            \
    const type near = (ar)[j];                                                 \
    const type far = (ar)[mirror];                                             \
    (ar)[j] = near - (partial)*far;                                            \
    (ar)[mirror] = far - (partial)*near;                                       \
  }                                                                            \
  (ar)[order] = (partial)

#endif
