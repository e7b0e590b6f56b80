"""What a read assumed, left out and found suspect."""

from condsim.core.wording import some

_HEADINGS = {"assumptions": "Assumed", "left_out": "Left out", "suspects": "Check"}


def short_name(file: str) -> str:
    """A long name without the archives and folders around it."""
    return file if len(file) <= 50 else file.rpartition("/")[2]


class Report:
    """Plain sentences. The same remark about many files is one sentence."""

    def __init__(self) -> None:
        self._remarks: dict[str, dict[str, dict[str, None]]] = {part: {} for part in _HEADINGS}

    def assume(self, text: str, file: str = "") -> None:
        self._add("assumptions", text, file)

    def leave_out(self, text: str, file: str = "") -> None:
        self._add("left_out", text, file)

    def suspect(self, text: str, file: str = "") -> None:
        self._add("suspects", text, file)

    @property
    def assumptions(self) -> list[str]:
        return self._sentences("assumptions")

    @property
    def left_out(self) -> list[str]:
        return self._sentences("left_out")

    @property
    def suspects(self) -> list[str]:
        return self._sentences("suspects")

    def to_dict(self) -> dict[str, list[str]]:
        return {part: self._sentences(part) for part in _HEADINGS}

    def to_text(self) -> str:
        lines = []
        for part, sentences in self.to_dict().items():
            if sentences:
                lines += [f"{_HEADINGS[part]}:", *(f"  - {sentence}" for sentence in sentences)]
        return "\n".join(lines)

    def _add(self, part: str, text: str, file: str) -> None:
        files = self._remarks[part].setdefault(text, {})
        if file:
            files[short_name(file)] = None

    def _sentences(self, part: str) -> list[str]:
        remarks = self._remarks[part].items()
        return [f"{some(files, 2)}: {text}" if files else text for text, files in remarks]
