"""How far an answer can be trusted, in one line that travels with every map, catchment and export."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from condsim.core.wording import counted
from condsim.simulation.checks import convergence_words
from condsim.study.setup import is_guess
from condsim.study.study import Study

Level = Literal["good", "caution", "poor"]
_LEVELS: tuple[Level, ...] = ("good", "caution", "poor")


class Trust(NamedTuple):
    """Three short sentences, and the level of the worst. `chains` is empty until a run has ended."""

    model: str
    validation: str
    chains: str
    level: Level

    @property
    def line(self) -> str:
        return " ".join(filter(None, (self.model, self.validation, self.chains)))


def trust_in(study: Study, diagnostics: Mapping[str, Any] | None = None) -> Trust:
    """`diagnostics` are those of a run of this study: `summary.diagnostics`, or the attributes of its draws."""
    (model, first), (validation, second) = _model(study), _validation(study)
    chains, settled = convergence_words(diagnostics) if diagnostics else ("", True)
    return Trust(
        model, validation, chains, max(first, second, "good" if settled else "poor", key=_LEVELS.index)
    )


def _model(study: Study) -> tuple[str, Level]:
    fit = study.fit
    if is_guess(study):
        return "The model is a rough guess, not fitted, so its intervals may be far off.", "poor"
    if not fit or not study.as_fitted:
        if fit and fit.estimated and fit.margins.to_dict() == study.margins.to_dict():
            return "The climate is fitted, but the size of the storms is guessed or set by hand.", "caution"
        return "The model is guessed or set by hand, not fitted.", "caution"
    fitted = f"Model fitted to {counted(fit.n_years, 'year')} at {counted(len(fit.stations), 'gauge')}"
    if not fit.converged:
        return f"{fitted}, but the fit did not converge.", "poor"
    return f"{fitted}{'' if study.event_model is study.model else ', and to their wettest days'}.", "good"


def _validation(study: Study) -> tuple[str, Level]:
    result = study.validation
    if result is None or not study.is_validated:
        return "Not validated." if result is None else "Not validated since it was changed.", "caution"
    on = "Validated on yearly maxima only" if study.one_storm else "Validated"
    sound = result.complete and not study.one_storm
    level: Level = "poor" if result.caution else "good" if sound else "caution"
    return f"{on if result.complete else 'Partly validated'}: {result.summary.rstrip('.')}.", level
