"""Task tables, in CSV and XLSX."""
