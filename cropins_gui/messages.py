"""What the program tells the user: the cause, the place and what to do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from cropins_gui.i18n import Text

Level = Literal["error", "warning", "info"]
LEVEL_TITLES = {"error": Text("Error"), "warning": Text("Warning"), "info": Text("Notice")}


@dataclass(frozen=True)
class Message:
    """`code` is a stable kebab-case name; the manual explains each one."""

    level: Level
    code: str
    text: Text
    setting: str = ""
    """The key that puts it right. It is for scripts, so it stays out of the text."""

    def about(self, setting: str) -> "Message":
        return replace(self, setting=setting)

    @property
    def rank(self) -> int:
        """Sorts the gravest first."""
        return list(LEVEL_TITLES).index(self.level)

    def record(self) -> dict[str, str]:
        record = {"level": self.level, "code": self.code, "text": str(self.text)}
        return record | {"setting": self.setting} if self.setting else record


def error(code: str, template: str, /, **values: object) -> Message:
    """Make a message about something that stops the work."""
    return Message("error", code, Text(template, **values))


def warning(code: str, template: str, /, **values: object) -> Message:
    """Make a message about something that the user should check."""
    return Message("warning", code, Text(template, **values))


def info(code: str, template: str, /, **values: object) -> Message:
    """Make a message that only informs."""
    return Message("info", code, Text(template, **values))


class Refusal(Exception):
    """The request cannot be met, for reasons that the user can act on."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(str(message.text) for message in self.messages)


def refuse_errors(messages: Sequence[Message]) -> None:
    """Refuse with all of the messages if any is an error."""
    if any(message.level == "error" for message in messages):
        raise Refusal(*messages)


def unexpected(problem: BaseException) -> Message:
    """Tell the user of a fault in the program itself, without a traceback."""
    return error(
        "unexpected",
        "Something unexpected went wrong ({kind}). Your work is unchanged. The log, under Help, "
        "says where; please send it with your report.",
        kind=type(problem).__name__,
    )
