"""The exceptions of all three packages."""


class TrussoptError(Exception):
    """Base of every error that trussopt raises on purpose."""


class InputError(TrussoptError, ValueError):
    """A model, problem or setting cannot be used. The message names the place and the cause."""


class UnstableError(TrussoptError):
    """The structure is a mechanism, or too near one to give trustworthy numbers.

    It is raised at the first analysis, whether or not a load excites the motion, and names a node that can move.
    """
