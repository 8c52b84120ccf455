"""Markdown tables, printed row by row as results come."""


def print_head(*headings: str) -> None:
    print_row(*headings)
    print("|---|" + "--:|" * (len(headings) - 1))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
