"""The benchmark's parts, a module for each subject."""
