"""The background jobs that the console starts. They run in a worker, outside any request."""
