# The quick checks of .ci/run. They use the tools of the active environment: see CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff check
        entry: ruff check .
        language: system
        types: [python]
        pass_filenames: false
      - id: format
        name: ruff format --check
        entry: ruff format --check .
        language: system
        types: [python]
        pass_filenames: false
      - id: types
        name: mypy
        entry: mypy
        language: system
        types: [python]
        pass_filenames: false
