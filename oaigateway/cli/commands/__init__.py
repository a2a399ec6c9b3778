"""One module for each command, which it offers as `command`. Heavy imports go inside functions."""
