site_name: germgrain
site_dir: build/site
theme: readthedocs
strict: true
nav:
  - index.md
  - simulating.md
  - models.md
  - hurst.md
  - limits.md
  - large-fields.md
  - formats.md
  - cpp.md
  - mathematics.md
  - benchmarks.md
  - architecture.md
  - building.md
  - reference.md
markdown_extensions: [attr_list]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            show_root_heading: true
            show_source: false
