"""What each door takes, as the door itself tells it."""

from commands.cli.main import every_command


def command_named(words):
    command = every_command()
    for word in words.split():
        command = command.commands[word]
    return command


def fields_of(route):
    """Give {name: whether it is required} for the query and the body of a route in the OpenAPI document."""
    parameters = route.get("parameters", ())
    found = {each["name"]: each.get("required", False) for each in parameters if each["in"] == "query"}
    for content in route.get("requestBody", {}).get("content", {}).values():
        found |= {name: name in content["schema"]["required"] for name in content["schema"]["properties"]}
    return found
