"""The power explorer and the lesson on starting values as one HTML file, which needs no server and no network."""

from functools import cache
from importlib.resources import files

import jinja2

from mixtests.figures import live
from mixtests.figures.live import power, surface
from mixtests.figures.live.power import Data
from mixtests.figures.power import MAP_MODES, RATIO_TITLE, SHARE_TITLE, SIZE_TITLE
from mixtests.procedures.climbing.starts import AroundMean
from mixtests.report import start_lesson as lesson
from mixtests.simulation.engine import current_engine
from mixtests.studies.atlas.lookup import covers, stored_keys
from mixtests.studies.names import ENVELOPE, name_of, start_of
from mixtests.studies.walks import critical_value
from mixtests.version import __version__

_SIZES = [n for n in power.SIZES if covers(n=n)]
_AXES = {"v": "Curves against v", "epsilon": "Curves against ε", "n": "Curves against n"}


def _sliders(*sliders: Data) -> Data:
    return {"view": "sliders", "sliders": sliders}


def _explorer() -> Data:
    views = {axis: power.curves([], axis, 300) for axis in _AXES}
    for mode in MAP_MODES:
        views[mode] = power.power_map(mode, ["{0}", "{1}"], [], power.MAP_RATIOS)  # The browser fills the names in.
    sliders = _sliders(
        power.slider("epsilon", SHARE_TITLE, power.SHARES),
        power.slider("v", RATIO_TITLE, power.RATIOS),
        power.slider("n", SIZE_TITLE, _SIZES),
        power.slider("alpha", power.ALPHA_TITLE, power.LEVELS),
    )
    return {"views": views, "sliders": sliders, "tests": power.described(stored_keys())}


def _walk() -> Data:
    usual, sample = lesson.path(AroundMean()), lesson.sample()
    walks = surface.walks(usual.run, {str(AroundMean()): usual}, critical_value(sample, AroundMean(), lesson.ALPHA))
    return surface.landscape(sample, lesson.view(), True) | walks | {"settings": ["start", "start2"]}


def _real_sizes(n: int) -> str:
    study = lesson.borrowing(n)
    found = study.null_results(current_engine().finish(study.null_stages))
    assert found is not None
    sizes = found.real_sizes(lesson.ALPHA).rename(index=start_of, columns=start_of)
    return sizes.rename_axis(index="Algorithm run", columns="Critical value from").to_html(
        float_format="{:.1%}".format, border=0
    )


@cache
def handout() -> str:
    """The whole file."""
    data = {
        "values": {"epsilon": 0.1, "v": 4, "n": 100, "alpha": 0.05, "start": 0.5, "start2": 1.5, "size": lesson.SIZE},
        "atlas": power.tables(stored_keys()),
        "explorer": _explorer(),
        "presets": power.PRESETS,
        "walk": _walk(),
        "start": _sliders(power.slider("start", lesson.START_TITLE, lesson.START_STOPS)),
        "size": _sliders(power.slider("size", SIZE_TITLE, _SIZES)),
        "weaker": power.curves(lesson.KEYS, "v", 10, marked=False, named=start_of)
        | {"settings": {"n": "size"}, "fixed": {"alpha": lesson.ALPHA, "epsilon": lesson.SHARE, "v": 1}},
    }
    template = files("mixtests.report").joinpath("handout.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            data=data,
            views=_AXES | {mode: f"Map: {title.lower()}" for mode, title in MAP_MODES.items()},
            names={key: name_of(key) for key in stored_keys()},
            chosen=(*power.DEFAULT_TESTS, ENVELOPE),
            origin=power.ORIGIN,
            lesson=lesson,
            real_sizes={n: _real_sizes(n) for n in lesson.TABLE_SIZES},
            script=live.script("offline"),
            stylesheet=live.stylesheet(),
            version=__version__,
        )
    )
