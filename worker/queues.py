from enum import StrEnum


class Queue(StrEnum):
    """Each has a worker of its own, so that long solves and slow receivers do not delay each other."""

    SOLVE = "solve"
    PUSH = "push"
