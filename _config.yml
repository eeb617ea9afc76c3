title: s3mor
author: the s3mor contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_build", "dist", "**/.ipynb_checkpoints"]

# `make set-repo URL=...` fills in these three blocks. Until then the pages have no such buttons.
repository:
  url: ""
  branch: main
launch_buttons:
  binderhub_url: ""
  colab_url: ""
  notebook_interface: jupyterlab
html:
  baseurl: ""
  use_repository_button: false

execute:
  execute_notebooks: force
  timeout: 900
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

sphinx:
  recursive_update: true
  local_extensions:
    book.tools.pages: .
    book.tools.execute: .
    book.tools.copies: .
    book.tools.phones: .
    book.tools.footer: .
    book.tools.letters: .
    book.tools.search: .
    book.tools.examples: .
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx-mathjax-offline
  config:
    html_theme_options:
      navbar_persistent: [] # the sidebar has the search; this would add an empty bar above it
    html_context:
      default_mode: auto # without it, the theme logs an error on each page
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [address.js, book.js, folds.js, search.js]
    # The copy button leaves out prompts and output. Of a cell's outputs, only a command has one.
    copybutton_prompt_text: '>>> |\.\.\.(?: |$)|\$ '
    copybutton_prompt_is_regexp: true
    copybutton_line_continuation_character: "\\"
    copybutton_selector: "div.highlight pre:not(.cell_output pre), .tag_terminal .cell_output pre"
    bibtex_reference_style: author_year
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the numbers # where the code is in sight; other folds have titles
    nb_code_prompt_hide: Hide the numbers
    nb_merge_streams: true
    nb_execution_raise_on_error: true
    default_role: literal
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    # Types from outside the package have no page to link to.
    nitpick_ignore_regex: [[py:class, "sequence|scipy\\..*|pandas\\..*"]]
