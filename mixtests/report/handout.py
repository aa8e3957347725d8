"""The power explorer and the lessons on the EM as one HTML file, which needs no server and no network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2

from mixtests.figures import live
from mixtests.figures.live import power, surface
from mixtests.figures.live.power import Data
from mixtests.figures.power import MAP_MODES, RATIO_TITLE, SHARE_TITLE, SIZE_TITLE
from mixtests.procedures.climbing.em import EMSettings
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.report.lessons import em, limits
from mixtests.report.lessons import start as lesson
from mixtests.simulation.engine import current_engine
from mixtests.studies.atlas.design import DEFAULT_TESTS
from mixtests.studies.atlas.lookup import covers, stored_keys
from mixtests.studies.names import ENVELOPE, name_of, start_of
from mixtests.studies.walks import critical_value
from mixtests.teaching.steps import Words, new_terms
from mixtests.version import __version__

_SIZES = [n for n in power.SIZES if covers(n=n)]
_AXES = {"v": "Curves against v", "epsilon": "Curves against ε", "n": "Curves against n"}
_VALUES: dict[str, Any] = {"epsilon": 0.1, "epsilon1": 0.33, "epsilon2": 0.33, "v": 4, "n": 100, "alpha": 0.05}
_VALUES |= {"start": 0.5, "start2": 1.5, "size": lesson.SIZE}
_FRAMED = (*em.STEPS, *lesson.CAUSES, *limits.STEPS)
_LESSONS = {
    em.TITLE: [step.words for step in em.STEPS],
    lesson.TITLE: [lesson.WALK, lesson.BORROWED, lesson.WEAKER, *(step.words for step in lesson.CAUSES)],
    limits.TITLE: [step.words for step in limits.STEPS],
}


@dataclass(frozen=True)
class Opening:
    """How the file looks when it is opened."""

    values: Mapping[str, float | str] = field(default_factory=dict)  # Of the controls, by their keys.
    kind: str = "two"
    view: str = "v"  # An axis, or a mode of the map.
    tests: Sequence[str] = (*DEFAULT_TESTS, ENVELOPE)
    compared: tuple[str, str] = ("ds", "ad")
    largest_ratio: float = 300
    map_ratios: Sequence[float] = tuple(power.MAP_RATIOS)
    step: Words | None = None  # By default, the top of the file.
    table_size: int = lesson.TABLE_SIZES[0]
    with_minmax: bool = False
    surface: tuple[str, Data] | None = None  # A sample's name and its surface, which then come first.
    left_behind: Sequence[str] = ()  # What was on the screen, and needs the server.


def _sliders(*sliders: Data) -> Data:
    return {"view": "sliders", "sliders": sliders}


def _kind(components: int, views: Sequence[str], *shares: Data) -> Data:
    sliders = _sliders(
        *shares,
        power.slider("v", RATIO_TITLE, power.RATIOS),
        power.slider("n", SIZE_TITLE, _SIZES),
        power.slider("alpha", power.ALPHA_TITLE, power.LEVELS),
    )
    settings = {each["key"]: each["key"] for each in sliders["sliders"]}
    return {"sliders": sliders, "settings": settings, "views": views, "keys": stored_keys(components)}


def _explorer(opening: Opening) -> Data:
    views = {axis: power.curves([], axis, opening.largest_ratio) for axis in _AXES}
    for mode in MAP_MODES:
        views[mode] = power.power_map(mode, ["{0}", "{1}"], [], opening.map_ratios)  # The browser fills the names in.
    shares = [power.slider(key, title, power.SHARES) for key, title in power.THREE_SHARES.items()]
    kinds = {
        "two": _kind(2, list(views), power.slider("epsilon", SHARE_TITLE, power.SHARES)),
        "three": _kind(3, ["v", "n"], *shares),
    }
    return {"views": views, "kinds": kinds, "tests": power.described(stored_keys())}


def _walk(start: AroundMean) -> Data:
    others, sample = {str(AroundMean()): lesson.path(AroundMean())}, lesson.sample()
    walks = surface.walks(lesson.path(start).run, others, critical_value(sample, EMSettings(), lesson.ALPHA))
    named = {"settings": ["start", "start2"], "about": lesson.SAMPLE_NAME}
    return surface.landscape(sample, lesson.view(), True, EMSettings()) | walks | named


@cache
def _real_sizes(n: int) -> str:
    study = lesson.borrowing(n)
    found = study.null_results(current_engine().finish(study.null_stages))
    assert found is not None
    sizes = found.real_sizes(lesson.ALPHA).rename(index=start_of, columns=start_of)
    return sizes.rename_axis(index="Algorithm run", columns="Critical value from").to_html(
        float_format="{:.1%}".format, border=0
    )


def handout(opening: Opening | None = None) -> str:
    """The whole file."""
    opening = opening or Opening()
    values = _VALUES | {each.key: each.default for step in _FRAMED for each in step.controls} | dict(opening.values)
    data = {
        "values": values,
        "pictures": {step.picture.__name__: step.picture() for step in _FRAMED},
        "framed": [
            {"picture": step.picture.__name__, "settings": step.settings, "sliders": step.sliders} for step in _FRAMED
        ],
        "atlas": power.tables({components: stored_keys(components) for components in (2, 3)}),
        "explorer": _explorer(opening),
        "presets": power.PRESETS,
        "walk": _walk(AroundMean(float(values["start"]), float(values["start2"]))),
        "start": _sliders(power.slider("start", lesson.START_TITLE, lesson.START_STOPS)),
        "size": _sliders(power.slider("size", SIZE_TITLE, _SIZES)),
        "weaker": power.curves(lesson.KEYS, "v", 10, marked=False, named=start_of)
        | {"settings": {"n": "size"}, "fixed": {"alpha": lesson.ALPHA, "epsilon": lesson.SHARE, "v": 1}},
    }
    if opening.surface:
        handle = dict(zip(("own1", "own2"), opening.surface[1]["own"]["start"], strict=True))
        data |= {
            "surface": opening.surface[1] | {"settings": list(handle), "about": opening.surface[0]},
            "values": values | handle,
        }
    template = files("mixtests.report").joinpath("handout.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            data=data,
            opening=opening,
            kinds=power.KINDS,
            views=_AXES | {mode: f"Map: {title.lower()}" for mode, title in MAP_MODES.items()},
            names={key: name_of(key) for key in dict.fromkeys((*opening.tests, *stored_keys()))},
            origin=power.ORIGIN,
            lesson=lesson,
            lessons={title: zip(steps, new_terms(steps), strict=True) for title, steps in _LESSONS.items()},
            framed=[step.words for step in _FRAMED],
            real_sizes={n: _real_sizes(n) for n in lesson.TABLE_SIZES},
            script=live.script("offline"),
            stylesheet=live.stylesheet(),
            version=__version__,
        )
    )
