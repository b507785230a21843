"""The sheets of XLSX, ODS and XLS workbooks, as text."""
