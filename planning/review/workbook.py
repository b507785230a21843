"""Writes the review as a workbook: the findings, and then a sheet for each section with its whole tables."""

from dataclasses import replace

from planning.review.review import Review
from planning.review.section import NO_TABLE, Section
from reports.render.workbook import workbook
from reports.result import Body, Report


def render(review: Review) -> bytes:
    front = replace(review.front, findings=[*map(str, review.warnings), *review.front.findings])
    return workbook({section.title: _sheet(review, section) for section in review.sections}, front)


def _sheet(review: Review, section: Section) -> Report:
    body = Body(NO_TABLE, section.summary, section.notes, further=section.parts)
    # A table with several columns of text needs the layout that wraps them.
    wide = any(sum(not column.is_number for column in part.table.columns) > 1 for part in section.parts)
    if wide:
        (part,) = section.parts
        body = Body(part.table, section.summary, [part.summary, *section.notes], title=section.title)
    return Report(
        section.key,
        section.title,
        review.made,
        review.parameters,
        body,
        NO_TABLE,
        section.warnings,
        review.synthetic,
        wide,
    )
