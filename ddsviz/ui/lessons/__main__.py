"""Solve the scenes of Home and of the lessons' steps, and save them."""

import json
from importlib import import_module

from ddsviz.ui import openings

if __name__ == "__main__":
    import_module("ddsviz.ui.lessons.course")
    lines = [
        f"{json.dumps(key)}: {json.dumps(scene)}" for key, scene in openings.solve_all().items()
    ]
    openings.FILE.write_bytes(("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii"))
