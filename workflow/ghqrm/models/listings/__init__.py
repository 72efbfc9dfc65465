"""Tables in a solver's listing. Where the reader is unsure, it stops and shows the line."""
