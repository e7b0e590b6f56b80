"""A flag for each parameter that a model declares."""

import inspect
from typing import Any

import typer
from typer.core import TyperCommand


class WithModelOptions(TyperCommand):
    """Leaves the flags that were given in `context.obj`. It adds them late, as the models are slow to import."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from condsim.models import MODELS, PARAMETERS
        from condsim.models.correlations import CORRELATIONS

        helps = {name: (float, parameter.help) for name, parameter in PARAMETERS.items()}
        flags = _flags(helps | {"correlation": (str, f"One of {', '.join(CORRELATIONS)}.")})
        self.params = [*(own for own in self.params if own.name not in flags), *flags.values()]
        for option in (own for own in self.params if own.name == "model"):
            option.help = f"A model file (default model.json), or one of {', '.join(MODELS)}."  # type: ignore[attr-defined]
        rest = super().parse_args(ctx, args)
        ctx.obj = {name: value for name in flags if (value := ctx.params.pop(name, None)) is not None}
        return rest


def _flags(helps: dict[str, tuple[type, str]]) -> dict[str, Any]:
    """Typer makes options only from a function's signature."""

    def holder() -> None: ...

    holder.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=typer.Option(None, help=text, rich_help_panel="Model", show_default=False),
                annotation=kind,
            )
            for name, (kind, text) in helps.items()
        ]
    )
    app = typer.Typer(add_completion=False)
    app.command()(holder)
    return {str(option.name): option for option in typer.main.get_command(app).params}
