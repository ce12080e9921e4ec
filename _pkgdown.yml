destination: .build/site

template:
  bootstrap: 5
  includes:
    # Printouts are 80 columns wide, and must fit.
    in_header: "<style>pre code { font-size: 0.8rem }</style>"

reference:
  - title: The package and its five papers
    contents: [shortlag-package, reproduce]
  - title: Is there any autocorrelation, and at which lags?
    contents: [pautocorr.test, plot.pautocorr, lag1_test]
  - title: How strongly does it carry over or cycle, and what comes next?
    contents:
      - biascorrect
      - confint.biascorrect
      - predict.biascorrect
      - plot.biascorrect
      - cycle_length
      - lag1
      - ar_calibrate
      - ar.phi2pacf
  - title: Did the treatment work?
    contents: [condition_test, randomisation_test, condition-methods, effect_sizes, rho_sensitivity, shortlag-doubts]
  - title: Did a policy change the level or the trend?
    contents: [its_test, its_effect, its-methods]
  - title: Is it changing, and does it go with that?
    contents: [trend_test, relation_test, slope-methods, crosslag_test]
  - title: What do all my cases say together?
    contents: [pool_cases]
  - title: How many points or cases do I need, and how do the methods behave?
    contents:
      - series_length
      - study_pool
      - study_condition
      - study_its
      - study_lag1
      - study_acf
      - study_ar
      - shortlag-studies
      - empirical_bias
      - arma_model
  - title: Data in, and results out
    contents: [shortlag-input, shortlag-models, shortlag-cases, shortlag-tables, regression-methods]
  - title: Example data
    contents: [daily.moral, hokkaido.voles, original_data]

articles:
  - title: Start here
    navbar: ~
    contents: [shortlag, papers, worked-examples]
  - title: Your kind of study
    navbar: Your kind of study
    contents: [single-case, health, diaries, populations, trends, many-cases]
  - title: Planning and evidence
    navbar: Planning and evidence
    contents: [planning, methods, validation]
