"""What a conclusion can rest on: candidate models, their modes and misfit, the order, outliers and the recording."""
