"""The names that ghqrm itself gives to responses. Reports use them, so this needs no numpy."""

ONLY = "limit_state"  # the name of the response and of the mode, where there is one margin
JUMP = "jump of "


def jump_of(response: str) -> str:
    """The classifier that finds this response's jump."""
    return f"{JUMP}{response}"
