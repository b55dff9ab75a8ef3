"""Messages name the command line's options. On a page they name its fields."""

import re

from commands.web.forms.catalog import OPERATIONS

_LABELS = {
    each.name.replace("_", "-"): each.label
    for operation in OPERATIONS.values()
    for each in operation.inputs
    if each.name
    in ("accept", "carry", "company", "correct", "dates", "decimal", "due", "encoding", "estimate")
    or each.name in ("interest", "issuer", "recipe", "replace", "sheet")
}
_PHRASES = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r"^(Dry run: nothing was recorded|Recorded as batch \d+)\.$", ""),
        (r"^Nothing (has changed yet\. Proposal \d+ waits|changed, so no batch was made).*", ""),
        (r"^It would wait as a proposal.*", ""),
        (r" (See (status|bill --dry-run|check [-\d]+( --version \d+)?)\.|(For|To) [a-z ]+: [a-z]+ .*)$", ""),
        (r"^(Its reader must|\d+ proposals? waiting\.).*", ""),
        (r"add --correct --reason TEXT", 'tick "Let rows replace recorded ones", and give a reason'),
        (r"add --replace --reason TEXT", 'tick "The files hold our whole list" and give a reason,'),
        (r"--from( DAY)?(?= is the day of a whole list|$)", '"Whole list as of"'),
        (
            r"give --company (\S+), or any id that you choose, and it is registered",
            "give your company's name",
        ),
        (r"(give --kind, and --map for headings of your own|say (which|so) with --kind)", "choose its kind"),
        (r",? ?(or )?(name the columns )?(with|or) --map( '?[^ ,;]+=[^ ,;]+)?", ", or choose its column"),
        (r"give --set (\w+)=(\S*)", r"give \1 the value \2 in every row"),
        (r"(run |try )?published (\S+ )?--record", r"record the published figures"),
        (r", which --record records", ""),
        (r"run auction (\S+) --record( --correct)?( --reason TEXT)?", r"record the spot auction of \1 again"),
        (r"reconcile --estimate compares", 'ticking "Assume what the statement lacks" compares'),
        (r"name them with --charges FILE", "record a charge_name for each"),
        (
            r"give each id or name to --accept, with --reason TEXT",
            "tick those that may stand, and give a reason",
        ),
        (r"or add --withdraw", "or you may withdraw it"),
        (r"(the files given |give them |given )with --with", r"\1here"),
        (r"check (\S+) lists them all", r"the findings of \1 list them all"),
        (r": estimate (\S+) lists them", r": the estimate lists them"),
        (r"--reason TEXT", "a reason"),
        (r"--date\b(?!s)", "the invoice date"),
        (r"--company ID", "--company"),
    )
]
_OPTION = re.compile(rf"(?<![\w-])--({'|'.join(_LABELS)})\b")


def for_a_page(message: str) -> str:
    """Blank where the page says it in its own way."""
    for pattern, words in _PHRASES:
        message = pattern.sub(words, message)
    return _OPTION.sub(lambda found: f'"{_LABELS[found[1]]}"', message)
