from mixtests.dashboard.common import shell, show
from mixtests.dashboard.views import surface as surface_sections

LEAD = "The EM climbs the nearest hill, not the highest. **Drag the round handle**, and watch the decision change."

with shell.page("surface", LEAD):
    controls, results = show.split(results_first=True)
    with controls:
        scene = surface_sections.choose_sample(results.container())
        surface_sections.settings(scene)
    with results:
        surface_sections.picture(scene)
    decide = surface_sections.stops(scene)
    shell.define("EM", "2·log LR", "0.5x̄/1.5x̄", "Min/max", "Multistart", "Critical value")
    surface_sections.downloads(scene)
    decide()
