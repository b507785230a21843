"""Read the sheets of XLSX, ODS and XLS workbooks as text."""
