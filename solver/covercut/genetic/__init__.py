"""The genetic algorithm: operators, evolution and local search."""
