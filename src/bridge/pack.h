// Results as R objects. Each is a copy, with NA for NaN.
#ifndef SHORTLAG_PACK_H
#define SHORTLAG_PACK_H

#include "bridge/bridge.h"

SEXP pack_names(name_list names);

SEXP pack_doubles(const double *values, R_xlen_t length);

// One element of a result: a matrix, which may have no columns, or a VECTOR.
enum { VECTOR = -1 };
typedef struct {
  const char *name;
  const double *values;
  R_xlen_t rows;
  int columns;
} part;

// A named list of the parts, which end with one without a name.
SEXP pack_list(const part *parts);

// A named list with a vector for each field of values[count][fields].
SEXP pack_records(const double *values, R_xlen_t count, name_list fields);

// The same for a vector that lies every `stride` values.
SEXP pack_columns(const double *values, R_xlen_t count, ptrdiff_t stride,
                  name_list fields);

// Adds an element to the end of a protected, named list, and returns the longer
// list.
SEXP with_element(SEXP list, const char *name, SEXP value);

// Makes `x` an array with `rows` rows and a named dimension for each of the
// `count` lists of names, and returns it.
SEXP name_dimensions(SEXP x, R_xlen_t rows, const char *const *const *names,
                     int count);

#endif
