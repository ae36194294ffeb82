"""Stages around the law: they brake or resume for what the law cannot see."""
