"""Errors that users see as one message, without a traceback."""


class UserError(Exception):
    """Something that the user can mend. The message names the cause."""


class StudyError(UserError):
    """A study file, or a file that it names, is wrong."""


class RunFailed(UserError):
    """A model run gave no usable value: it crashed, hung, or printed NaN or nothing."""


class Unreadable(UserError):
    """A solver's output holds values, but the response's rule does not say for certain which.

    The study is at fault, so this never counts as a failed run.
    """


class MachineFailed(UserError):
    """A kill, no memory or a full disk. It says nothing of the model, so it is never a result."""


class Collapse(Exception):
    """For a Python model to raise where the structure fails, and so has no response to give."""
