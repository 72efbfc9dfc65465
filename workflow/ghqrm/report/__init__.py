"""A study's summary, and its words, tables, figures and pages."""
