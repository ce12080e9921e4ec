// R's standard normal functions. They are pure for arguments in their domain,
// and so safe on any thread.
#ifndef SHORTLAG_NORMAL_H
#define SHORTLAG_NORMAL_H

double normal_cdf(double z);
double normal_quantile(double p);
double student_density(double t, double df);

#endif
