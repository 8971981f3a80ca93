"""The clinician's web app: pages on the same service functions as the API."""
