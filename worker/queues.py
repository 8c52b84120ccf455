from enum import StrEnum


class Queue(StrEnum):
    """Each has a worker of its own, so that solves, slow receivers and studies do not delay each other."""

    SOLVE = "solve"
    PUSH = "push"
    STUDY = "study"
