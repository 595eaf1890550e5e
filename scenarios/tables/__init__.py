"""From CSV files and workbooks to rows, items, stock levels and logs."""
