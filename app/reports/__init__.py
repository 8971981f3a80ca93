"""What leaves the service: the visit report, the research export, and FHIR."""
