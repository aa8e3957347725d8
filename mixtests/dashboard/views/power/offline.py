"""What the atlas holds of the power page's settings, and the offline file that opens with them."""

from mixtests.dashboard.common import controls, show
from mixtests.dashboard.views.power import controls as chosen
from mixtests.report.handout import Opening
from mixtests.studies.atlas.lookup import GRID, covers, covers_shares, holds
from mixtests.studies.names import name_of


def _components() -> int:
    return 3 if chosen.shown_kind() == "three" else 2


def _shares_held() -> bool:
    return _components() == 2 or covers_shares(chosen.SHARE1.value, chosen.SHARE2.value)


def left_behind() -> list[str]:
    """The settings that only a simulation can answer, in words."""
    kind, family = chosen.KIND, controls.FAMILY
    beyond = {
        f"the alternative “{kind.options[kind.value]}”": chosen.shown_kind() not in ("two", "three"),
        "an estimated Weibull shape": family.value != family.default,
        f"n above {GRID['n'][-1]:,.0f}": not covers(n=chosen.SIZE.value),
        f"v above {GRID['v'][-1]:.0f}": not covers(v=max(chosen.LARGEST.value, 1)),
        "a third share below 0.01": not _shares_held(),
        f"the view “{chosen.VIEW.options['plane']}”": chosen.VIEW.value == "plane",
    }
    lacking = [f"the test “{name_of(key)}”" for key in chosen.CHOSEN.value if not holds(key, _components())]
    return [what for what, applies in beyond.items() if applies] + lacking


def button() -> None:
    components, is_map = _components(), chosen.VIEW.value == "map"
    sliders = (*chosen.shares() * _shares_held(), chosen.RATIO, controls.ALPHA)
    first, second = (each.value if holds(each.value) else each.default for each in (chosen.FIRST, chosen.SECOND))
    opening = Opening(
        values={each.key: each.value for each in sliders} | {"n": min(chosen.SIZE.value, int(GRID["n"][-1]))},
        kind="three" if components == 3 else "two",
        view=(chosen.MAP if is_map else chosen.AGAINST).value,
        tests=[key for key in chosen.with_envelope() if holds(key, components)],
        compared=(first, second),
        largest_ratio=chosen.stored_largest_ratio(chosen.current_point()),
        map_ratios=chosen.stored_map_ratios(),
        left_behind=left_behind(),
    )
    show.handout_button(lambda: opening)
