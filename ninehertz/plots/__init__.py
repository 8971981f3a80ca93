"""Figures from arrays. They use no pyplot state, so they are safe in a server."""
