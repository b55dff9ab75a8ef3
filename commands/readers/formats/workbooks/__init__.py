"""XLSX, XLS and ODS. A cell's format is part of its meaning: 0.803 shown as 80.3% is a percentage."""
