"""Compare a complete register with the records (counting rule 17).

`facts` and `plan` are plain data, and `classify` turns the first into the second without a database. `gather` reads the
facts, `reconciler` carries the plan into a load, and `memory` recalls the answers to earlier imports.
"""
