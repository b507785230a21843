from reports.definition import Definition

DEFINITIONS: list[Definition] = []
