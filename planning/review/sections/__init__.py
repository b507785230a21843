"""The review's sections. Each module words one of them from the figures of the report that owns them."""
