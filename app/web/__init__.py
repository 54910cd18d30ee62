"""The pages, and the report that shares their pictures."""
