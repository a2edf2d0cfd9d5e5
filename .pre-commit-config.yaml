# CI's own checks, with the versions in .ci/requirements.txt. CONTRIBUTING.md has the set-up.
repos:
  - repo: local
    hooks:
      - { id: ruff, name: ruff, entry: ruff check --fix, language: system, types_or: [python, pyi] }
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^python/
        pass_filenames: false
      - id: import-linter
        name: import-linter
        entry: lint-imports --no-cache
        language: system
        files: ^(python/|pyproject\.toml)
        pass_filenames: false
      - { id: clang-format, name: clang-format, entry: clang-format -i, language: system, types: [c++] }
