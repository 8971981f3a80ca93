"""The HTTP application, which gathers every feature's routes, and the server that runs it."""
