"""A file that cannot be read with certainty."""

MOST_PROBLEMS_SHOWN = 20


class UnreadableFileError(ValueError):
    """Holds one sentence for each problem."""

    def __init__(self, *problems: str) -> None:
        shown = list(problems[:MOST_PROBLEMS_SHOWN])
        if hidden := len(problems) - len(shown):
            shown.append(f"There are {hidden:,} more problems.")
        super().__init__("\n".join(shown))
        self.problems = problems
