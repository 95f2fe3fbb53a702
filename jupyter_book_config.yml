# Build with `survlab book`, which prepares the pages and then runs
# `jupyter-book build --config jupyter_book_config.yml` on them. See docs/book.md.
title: Survival analysis
author: the survlab contributors
only_build_toc_files: true

execute:
  execute_notebooks: "off"  # `survlab book` has run them already, and drawn the frames

parse:
  myst_enable_extensions: [amsmath, dollarmath, linkify, strikethrough]

latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's usual list, less what needs an outside server or is not used here.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments  # switched off, but Jupyter Book always passes it settings
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx-mathjax-offline
      - survlab.teaching.book.prose
    language: en
    smartquotes: false  # it would turn the primes of a formula into quotation marks
    myst_heading_anchors: 4
    myst_linkify_fuzzy_links: false
    suppress_warnings: [myst.domains, myst.strikethrough, misc.highlighting_failure]
    html_context: {default_mode: auto}  # light or dark, as the reader's system is
    html_copy_source: false  # the prepared pages do not run; each page links its real notebook
    html_show_copyright: false
    html_show_search_summary: false  # a browser will not fetch summaries from a folder on disk
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_use_index: false
    html_theme_options:
      navbar_persistent: []  # the sidebar has the search box
      use_download_button: false
      use_fullscreen_button: false
    mathjax3_config:
      tex:
        packages: {"[-]": [noundefined]}  # an unknown command is an error that a test can find
