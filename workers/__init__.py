"""The worker process: durable jobs that each take an id and call a service function."""
