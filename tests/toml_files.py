"""Writing a model's file with one line to a key, so that a test can edit it or append to it."""

import json


def write_toml(path, keys):
    path.write_text("".join(f"{key} = {_inline(value)}\n" for key, value in keys.items()))
    return path


def _inline(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else json.dumps(value)
