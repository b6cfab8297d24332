import ast
import sys
from pathlib import Path

import emulator


def test_the_emulator_imports_no_third_party_library():
    imported = set()
    for path in Path(emulator.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"emulator"}
