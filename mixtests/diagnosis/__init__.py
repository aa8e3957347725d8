"""What the tests say about one sample."""
