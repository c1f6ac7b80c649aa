"""ES modules joined into one plain script, with no need of Node.

Module scripts would run late, after what a user adds to a folium map, and some viewers block the data: URLs
of an import map. So each module becomes a function that returns its exports. Only two forms are known:
`import { a, b } from "./file.js";` and `export` before a `const`, a `function` or a `class`.
"""

import re
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r'^import (?P<names>\{[\w\s,]*\}) from "(?P<file>\.[^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|function|class) (\w+))", re.MULTILINE)
_UNKNOWN = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


@cache
def linked(entry: Path) -> str:
    """A JavaScript expression whose value is a module's exports. It leaves no global name behind."""
    names: dict[Path, str] = {}
    bodies: list[str] = []

    def add(file: Path, importers: tuple[Path, ...]) -> str:
        if file in importers:
            raise ValueError(f"{file} imports itself, through {importers[-1]}.")

        def bound(found: re.Match[str]) -> str:
            imported = add((file.parent / found["file"]).resolve(), (*importers, file))
            return f"const {found['names']} = {imported};"

        if file not in names:
            source = _IMPORT.sub(bound, file.read_text(encoding="utf-8"))
            exports, source = ", ".join(_EXPORT.findall(source)), _EXPORT.sub("", source)
            if unknown := _UNKNOWN.search(source):
                raise ValueError(f"{file}: `{unknown[0]}` is not a form that can be linked.")
            names[file] = f"module{len(names)}"
            bodies.append(f"const {names[file]} = (() => {{\n{source}\nreturn {{ {exports} }};\n}})();\n")
        return names[file]

    main = add(entry.resolve(), ())
    return f'(() => {{\n"use strict";\n{"".join(bodies)}return {main};\n}})()'
