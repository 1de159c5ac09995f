"""The numbers that an alphabet has, as terms of its h: for `tune --suggest`, and for `explain`."""
