# An `exercises` page is made from the week's solutions.ipynb, unless solutions are withheld.
# `datasets` and `reference` are written from the library during the build.
format: jb-book
root: index
parts:
  - caption: Foundations
    chapters:
      - file: week01_lifetimes/lecture
        sections:
          - file: week01_lifetimes/exercises
      - file: week02_distributions/lecture
        sections:
          - file: week02_distributions/exercises
  - caption: Estimation
    chapters:
      - file: week03_estimation/lecture
        sections:
          - file: week03_estimation/exercises
      - file: week04_censoring/lecture
        sections:
          - file: week04_censoring/exercises
      - file: week05_kaplan_meier/lecture
        sections:
          - file: week05_kaplan_meier/exercises
      - file: week06_delta_method/lecture
        sections:
          - file: week06_delta_method/exercises
  - caption: Tests and regression
    chapters:
      - file: week07_comparing/lecture
        sections:
          - file: week07_comparing/exercises
      - file: week08_regression/lecture
        sections:
          - file: week08_regression/exercises
      - file: week09_proportional_hazards/lecture
        sections:
          - file: week09_proportional_hazards/exercises
  - caption: Building models
    chapters:
      - file: week10_hazard_models/lecture
        sections:
          - file: week10_hazard_models/exercises
      - file: week11_delay/lecture
        sections:
          - file: week11_delay/exercises
      - file: week12_when_mle_fails/lecture
        sections:
          - file: week12_when_mle_fails/exercises
  - caption: The Cox model in practice
    chapters:
      - file: week13_building_cox/lecture
        sections:
          - file: week13_building_cox/exercises
      - file: week14_time_varying/lecture
        sections:
          - file: week14_time_varying/exercises
  - caption: More than one kind of event
    chapters:
      - file: week15_competing_risks/lecture
        sections:
          - file: week15_competing_risks/exercises
      - file: week16_multi_state/lecture
        sections:
          - file: week16_multi_state/exercises
  - caption: Mortality tables
    chapters:
      - file: week17_exposed_to_risk/lecture
        sections:
          - file: week17_exposed_to_risk/exercises
      - file: week18_graduation/lecture
        sections:
          - file: week18_graduation/exercises
  - caption: Project
    chapters:
      - file: project/project
        sections:
          - file: project/marking_guide
  - caption: Specimen exams
    chapters:
      - file: exams/reliability/paper
        sections:
          - file: exams/reliability/mark_scheme
      - file: exams/medical/paper
        sections:
          - file: exams/medical/mark_scheme
      - file: exams/actuarial/paper
        sections:
          - file: exams/actuarial/mark_scheme
  - caption: Reference
    chapters:
      - file: notation
      - file: glossary
      - file: in_r
      - file: datasets
      - file: reference
