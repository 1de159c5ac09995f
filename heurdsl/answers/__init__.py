"""What is done with a list of decisions: naming, replaying, verifying and explaining it."""
