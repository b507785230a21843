"""Compare a complete register with the records (counting rule 17).

`facts` and `plan` are plain data, and `classify` turns the first into the second without a database. Its steps are in
`former_names`, `own_stays`, `unchanged_dates` and `succession`, which share a `worksheet`.

`gather` reads the facts, `reconciler` carries the plan into a load, and `memory` recalls the answers to earlier
imports. `topics`, `forms` and `summary` serve the pages and the command.
"""
