"""Comparing two answers, so that a failure shows only where they differ."""

from fractions import Fraction


def agree(what, **answers):
    """Each of the two keywords says where its answer came from."""
    first, second = answers.values()
    if first == second:
        return
    if isinstance(first, dict) and isinstance(second, dict):
        keys = [key for key in first | second if first.get(key) != second.get(key)]
        answers = {name: {key: answer.get(key) for key in keys} for name, answer in answers.items()}
    told = [f"  {name}: {spelt(answer)}" for name, answer in answers.items()]
    raise AssertionError("\n".join([f"{what} differs", *told]))


def spelt(answer):
    if isinstance(answer, Fraction):
        return f"{float(answer):.2f}"
    if isinstance(answer, dict):
        return "{" + ", ".join(f"{key}: {spelt(value)}" for key, value in answer.items()) + "}"
    if isinstance(answer, tuple | list):
        return "(" + ", ".join(map(spelt, answer)) + ")"
    return str(answer)
