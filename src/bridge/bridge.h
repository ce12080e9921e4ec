// What every entry point needs to unpack R objects and pack its results.
//
// R checks the user's arguments. The checks here only make sure that a damaged
// object ends in an error, never in a bad read.
#ifndef SHORTLAG_BRIDGE_H
#define SHORTLAG_BRIDGE_H

#include "base/parallel.h"

#define R_NO_REMAP
#include <Rinternals.h>

// Notes which process loaded the library, so that a forked child can tell.
void remember_process(void);

// Its memory comes from R_alloc(), which R reclaims however the call ends, so
// an interrupt leaks nothing.
runner as_runner(SEXP engine);

uint64_t as_seed(SEXP seed);
int length_of(SEXP x);

// The data of a double vector that must have at least `length` elements.
double *as_doubles(SEXP x, R_xlen_t length);

// An element of a named list, which must have it.
SEXP field(SEXP list, const char *name);
double *doubles_field(SEXP list, const char *name, R_xlen_t length);
double double_field(SEXP list, const char *name);
int int_field(SEXP list, const char *name, int lowest, int highest);
bool flag_field(SEXP list, const char *name);

// A copy as an R vector, with NA for NaN.
SEXP pack_doubles(const double *values, R_xlen_t length);

// Turns NaN into NA, in place, and returns `x`.
SEXP mark_missing(SEXP x);

// Allocates element `index` of a list and returns its data, set to zero.
double *add_doubles(SEXP list, int index, R_xlen_t length);

#endif
