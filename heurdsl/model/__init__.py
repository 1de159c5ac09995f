"""Plain data that the layers pass: types, the checked spec, bound inputs, options and results."""
