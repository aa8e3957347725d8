"""What the tests read: a batch of samples, each reduced to its residuals under one population."""
