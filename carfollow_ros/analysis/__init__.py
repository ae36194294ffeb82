"""Figures and verdicts computed from traces and parameters."""
