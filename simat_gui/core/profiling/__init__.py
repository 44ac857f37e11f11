"""Full scan: library projection, apex search, unknowns and SIMCA."""
