"""The one error type for what a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 30  # that a message lists


class GaitwrightError(Exception):
    """Bad input. The message is one line that names the cause and the remedy."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.splitlines()))


class NoGroundError(GaitwrightError):
    """Raised where only the time is known; whoever knows the frames words it for the user."""

    def __init__(self, seconds: float, what: str) -> None:
        super().__init__(f"There is no ground under {what} after {seconds:.2f} s")
        self.seconds = seconds
        self.what = what

    def at_frame(self, frame: float) -> GaitwrightError:
        return GaitwrightError(
            f"There is no ground under {self.what} at frame {frame:.0f}. Extend the ground or move the path"
        )


def listed(phrases: Iterable[str], most: int = 4) -> str:
    """For a message: "a, b, c, d and 3 more"."""
    items = list(phrases)
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def unknown(kind: str, name: object, known: Iterable[str]) -> GaitwrightError:
    """The error for a name that is not among `known`, with the likeliest correction."""
    names = list(known)
    close = get_close_matches(str(name), names, n=1)
    if close:
        return GaitwrightError(f"Unknown {kind} {name!r}. Did you mean {close[0]!r}?")
    if not names:
        return GaitwrightError(f"Unknown {kind} {name!r}. There is none")
    choices = ", ".join(names[:_MOST_CHOICES])
    if len(names) > _MOST_CHOICES:
        choices += ", ..."
    return GaitwrightError(f"Unknown {kind} {name!r}. Choose from: {choices}")
