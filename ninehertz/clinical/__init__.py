"""Rating scales, and the scores that clinicians record on them."""
