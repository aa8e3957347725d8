__version__ = "0.2.0"


def stamp(**settings: object) -> dict[str, object]:
    """What a stored output says about its origin."""
    return settings | {"version": __version__}
