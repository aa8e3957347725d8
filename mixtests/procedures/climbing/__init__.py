"""How the tests maximise a mixture's likelihood: the papers' EM with its starts and surface, and true maxima."""
