// What every entry point needs to unpack R objects.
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

// Whether a named list has an element, and it is not NULL.
bool has_field(SEXP list, const char *name);

// An element of a named list, which must have it.
SEXP field(SEXP list, const char *name);
double *doubles_field(SEXP list, const char *name, R_xlen_t length);
double double_field(SEXP list, const char *name);
int int_field(SEXP list, const char *name, int lowest, int highest);
bool flag_field(SEXP list, const char *name);

// `length` positions from 1 to `limit`, counted from 0.
int *indices_field(const runner *run, SEXP list, const char *name, int length,
                   int limit);

// A whole number of replicates.
int64_t count_field(SEXP list, const char *name);

// Choices and fields cross between R and C by name. A list of names follows
// its enum, and ends with NULL.
typedef const char *const name_list[];

// The place among `names` of element i of a character vector.
int name_index(SEXP strings, int i, name_list names);
int choice_field(SEXP list, const char *name, name_list names);

extern name_list ISA_NAMES;

#endif
