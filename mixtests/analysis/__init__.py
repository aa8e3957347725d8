"""One analysis: where the data are, how they are read, the settings and the questions, and what follows from those."""
