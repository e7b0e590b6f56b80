from bokeh.core.property.bases import validation_on
from bokeh.core.property.wrappers import PropertyValueColumnData
from bokeh.document import Document

from condsim.dashboard.charts import holoviews


def test_rendering_leaves_validation_on_for_other_threads(monkeypatch):
    seen, update = [], PropertyValueColumnData.update

    def watched(*arguments, **keywords):
        seen.append(validation_on())
        return update(*arguments, **keywords)

    monkeypatch.setattr(PropertyValueColumnData, "update", watched)
    hv = holoviews()
    hv.renderer("bokeh").instance(mode="server").get_plot(hv.Scatter([(1, 2)]), doc=Document())
    assert set(seen) == {True}
