template:
  bootstrap: 5

reference:
  - title: Start here
    contents: [shortlag-package, shortlag-input, shortlag-cases, shortlag-tables]
  - title: How large is the lag-one autocorrelation, and is it there at all?
    contents: [lag1, lag1_test]
  - title: Which lags matter?
    contents: [pautocorr.test, plot.pautocorr]
  - title: What are the AR(1) or AR(2) coefficients?
    contents: [biascorrect, confint.biascorrect, plot.biascorrect, cycle_length, ar_calibrate]
  - title: Did the intervention change the series?
    contents: [its_test, its-methods]
  - title: How do the methods behave, and how many points do I need?
    contents:
      - series_length
      - study_lag1
      - study_acf
      - study_ar
      - study_its
      - shortlag-studies
      - empirical_bias
      - arma_model
      - reproduce
  - title: Data
    contents: [daily.moral, hokkaido.voles, original_data]

articles:
  - title: Guides
    navbar: ~
    contents: [shortlag, acf, ar, interrupted, planning, validation]
