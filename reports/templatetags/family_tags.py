"""The template tag that links a Form 2 to the sisters of its unit."""

from django import template

from reports.comparing.families import sisters_of

register = template.Library()
register.simple_tag(sisters_of)
