"""From the array that a format describes to values with their places."""
