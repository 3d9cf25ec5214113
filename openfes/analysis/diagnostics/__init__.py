"""Checks that can show a surface to be wrong by more than its error bars say."""
