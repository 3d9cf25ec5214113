"""Tests of published findings."""
