"""One standard-form search without priorities: `greedy` and `exact`."""
