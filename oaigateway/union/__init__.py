"""The union catalogue: one record per work across all sources. Internal."""
