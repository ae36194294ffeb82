"""Tracking: what is out there, where, how fast, and how sure are we?"""
