#!/usr/bin/env python3
from c57117.cli import main

if __name__ == "__main__":
    main()
