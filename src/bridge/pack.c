#include "bridge/pack.h"

static int count_names(name_list names) {
  int count = 0;
  while (names[count]) {
    count++;
  }
  return count;
}

SEXP pack_names(name_list names) {
  SEXP out = PROTECT(Rf_allocVector(STRSXP, count_names(names)));
  for (int k = 0; names[k]; k++) {
    SET_STRING_ELT(out, k, Rf_mkChar(names[k]));
  }
  UNPROTECT(1);
  return out;
}

static SEXP pack_every(const double *values, const R_xlen_t length,
                       const ptrdiff_t step) {
  SEXP x = Rf_allocVector(REALSXP, length);
  double *out = REAL(x);
  for (R_xlen_t i = 0; i < length; i++) {
    out[i] = ISNAN(values[i * step]) ? NA_REAL : values[i * step];
  }
  return x;
}

SEXP pack_doubles(const double *values, const R_xlen_t length) {
  return pack_every(values, length, 1);
}

static SEXP named_list(name_list names) {
  SEXP out = PROTECT(Rf_allocVector(VECSXP, count_names(names)));
  Rf_setAttrib(out, R_NamesSymbol, PROTECT(pack_names(names)));
  UNPROTECT(2);
  return out;
}

SEXP pack_list(const part *parts) {
  enum { MOST_PARTS = 15 };
  const char *names[MOST_PARTS + 1] = {NULL};
  for (int k = 0; k < MOST_PARTS && parts[k].name; k++) {
    names[k] = parts[k].name;
  }
  SEXP out = PROTECT(named_list(names));
  for (int k = 0; names[k]; k++) {
    const part *p = parts + k;
    const R_xlen_t length = p->rows * (p->columns == VECTOR ? 1 : p->columns);
    SEXP x = SET_VECTOR_ELT(out, k, pack_doubles(p->values, length));
    if (p->columns != VECTOR) {
      SEXP shape = PROTECT(Rf_allocVector(INTSXP, 2));
      INTEGER(shape)[0] = (int)p->rows;
      INTEGER(shape)[1] = p->columns;
      Rf_setAttrib(x, R_DimSymbol, shape);
      UNPROTECT(1);
    }
  }
  UNPROTECT(1);
  return out;
}

static SEXP pack_fields(const double *values, const R_xlen_t count,
                        const ptrdiff_t step, const ptrdiff_t stride,
                        name_list fields) {
  SEXP out = PROTECT(named_list(fields));
  for (int k = 0; fields[k]; k++) {
    SET_VECTOR_ELT(out, k, pack_every(values + k * stride, count, step));
  }
  UNPROTECT(1);
  return out;
}

SEXP pack_records(const double *values, const R_xlen_t count,
                  name_list fields) {
  return pack_fields(values, count, count_names(fields), 1, fields);
}

SEXP pack_columns(const double *values, const R_xlen_t count,
                  const ptrdiff_t stride, name_list fields) {
  return pack_fields(values, count, 1, stride, fields);
}

SEXP with_element(SEXP list, const char *name, SEXP value) {
  PROTECT(value);
  const int last = length_of(list);
  SEXP out = PROTECT(Rf_lengthgets(list, last + 1));
  SEXP names = PROTECT(Rf_getAttrib(out, R_NamesSymbol));
  SET_VECTOR_ELT(out, last, value);
  SET_STRING_ELT(names, last, Rf_mkChar(name));
  UNPROTECT(3);
  return out;
}

SEXP name_dimensions(SEXP x, const R_xlen_t rows,
                     const char *const *const *names, const int count) {
  PROTECT(x);
  SEXP shape = PROTECT(Rf_allocVector(INTSXP, count + 1));
  SEXP labels = PROTECT(Rf_allocVector(VECSXP, count + 1));
  INTEGER(shape)[0] = (int)rows;
  for (int k = 0; k < count; k++) {
    INTEGER(shape)[k + 1] = count_names(names[k]);
    SET_VECTOR_ELT(labels, k + 1, pack_names(names[k]));
  }
  Rf_setAttrib(x, R_DimSymbol, shape);
  Rf_setAttrib(x, R_DimNamesSymbol, labels);
  UNPROTECT(3);
  return x;
}
