"""Prints a manual page with its method reference made anew from rpc.discover on standard input."""

import json
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

BEGIN = '.\\" From here to the next comment, ./run manual writes this page.\n'
END = '.\\" End of the generated part.\n'

Json = dict[str, Any]


def prose(text: str) -> Iterator[str]:
    """Text as mdoc wants it: a sentence to a line, and nothing that reads as a macro."""
    for sentence in re.split(r"(?<=[.?!]) +", text.replace("\\", "\\e")):
        for line in textwrap.wrap(sentence, 78, break_on_hyphens=False):
            yield "\\&" + line if line[0] in ".'" else line


def kind(schema: Json) -> str:
    if "enum" in schema:
        return ", ".join("null" if choice is None else choice for choice in schema["enum"])
    if "properties" in schema:
        return "condition"
    types = schema["type"]
    words = " or ".join(types) if isinstance(types, list) else str(types)
    if "maximum" in schema:
        return f"{words}, {schema.get('minimum', 'up')} to {schema['maximum']}"
    return words


def members(title: str, items: list[tuple[str, str, str]]) -> Iterator[str]:
    if not items:
        return
    yield from (".Pp", title, ".Bl -tag -width Ds -offset 2n -compact")
    for name, details, summary in items:
        yield f".It Va {name} Pq {details}"
        yield from prose(summary)
    yield ".El"


def describe(method: Json) -> Iterator[str]:
    yield f".Ss {method['name']}"
    yield from prose(method["summary"])
    if method["x-side-door"]:
        yield "This is a side door."
    yield from members("Parameters:", [
        (each["name"], kind(each["schema"]) + ("" if each["required"] else "; optional"),
         each.get("summary", ""))
        for each in method["params"]])
    yield from members("Result:", [
        (name, kind(schema), schema.get("description", ""))
        for name, schema in method["result"]["schema"]["properties"].items()])


def main() -> None:
    page = Path(sys.argv[1]).read_text()
    lines = [line for method in json.load(sys.stdin)["methods"] for line in describe(method)]
    before, after = page.split(BEGIN)[0], page.split(END)[1]
    sys.stdout.write(before + BEGIN + "\n".join(lines) + "\n" + END + after)


if __name__ == "__main__":
    main()
