"""What a conclusion can rest on: rival models, their humps and misfit, the order, stray rows and the recording."""
