# Turn these on with `.venv/bin/pre-commit install`. They use the pinned tools that `python3 run.py test` puts in .venv.
# `language: python` gives them a `python` on every platform.
default_stages: [pre-commit]
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff check
        entry: python .ci/in_venv.py ruff check --fix --force-exclude
        language: python
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: python .ci/in_venv.py ruff format --force-exclude
        language: python
        types: [python]
      - id: mypy
        name: mypy
        entry: python .ci/in_venv.py mypy
        language: python
        types: [python]
        pass_filenames: false
      - id: lint-imports
        name: layers of imports
        entry: python .ci/in_venv.py lint-imports
        language: python
        types: [python]
        pass_filenames: false
      - id: migrations
        name: missing migrations
        entry: python .ci/in_venv.py python manage.py makemigrations --check --dry-run
        language: python
        types: [python]
        pass_filenames: false
