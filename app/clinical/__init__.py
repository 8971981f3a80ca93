"""What clinicians record (scores and notes), and how it compares with the status."""
