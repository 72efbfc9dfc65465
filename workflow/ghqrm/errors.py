"""Errors that users see as one message, without a traceback."""


class UserError(Exception):
    """Something that the user can mend. The message names the cause."""


class StudyError(UserError):
    """A study file, or a file that it names, is wrong."""


class RunFailed(UserError):
    """A model run gave no usable value: it crashed, hung, or printed NaN or nothing."""
