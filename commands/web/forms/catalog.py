"""Every operation, by name."""

from commands.web.forms import disputes, facts, months, proposals, questions

OPERATIONS = {
    each.name: each
    for module in (facts, months, disputes, proposals, questions)
    for each in module.OPERATIONS
}
