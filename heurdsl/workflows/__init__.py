"""What can be done with a task: solve, verify, explain, start again and study."""
