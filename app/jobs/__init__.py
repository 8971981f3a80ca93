"""Background jobs and the workers that run them."""
