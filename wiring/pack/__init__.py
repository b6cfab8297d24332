"""The wiring pack: a design as drawings, tables and one page to print."""
