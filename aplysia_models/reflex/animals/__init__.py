"""The reflex held against published results from real Aplysia."""
