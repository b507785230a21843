# Turn these on with `.venv/bin/pre-commit install`. They use the pinned tools that `python3 run.py test` puts in .venv.
default_stages: [pre-commit]
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        types: [python]
        pass_filenames: false
      - id: lint-imports
        name: layers of imports
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
      - id: migrations
        name: missing migrations
        entry: .venv/bin/python manage.py makemigrations --check --dry-run
        language: system
        types: [python]
        pass_filenames: false
